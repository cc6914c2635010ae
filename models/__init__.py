"""The bundled model files. Each defines `model`, and can be copied to start your own."""
