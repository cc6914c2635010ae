"""The sizes past which symgen refuses at once. Each is well above real use."""

# Variables in a model's state, its drive's included.
MAX_STATE = 10_000

# Entries in the state of a model of families.
MAX_ENTRIES = 20_000_000

# Coordinates of a model whose mass matrix is solved at run time, as a dense matrix.
MAX_COUPLED_COORDINATES = 500

# Operations and operands in a model's equations, with every repeated part written out.
MAX_EXPRESSION_SIZE = 2_000_000

# Operands and calls of functions in a model's equations, with every repeated part counted once.
# The time to generate and compile follows these.
MAX_DISTINCT_OPERANDS = 150_000
MAX_DISTINCT_CALLS = 5_000

# Arguments of one Max or Min, and pieces of one Piecewise. Their derivatives cost the square.
MAX_RIVALS = 50
MAX_PIECES = 200

# Levels of operations inside one another. sympy recurses on them, several calls a level.
MAX_NESTING = 80

# Terms of an unevaluated Sum or Product, those of the sums inside it included.
MAX_SUM_TERMS = 10_000

# The order of an unevaluated Derivative.
MAX_DERIVATIVE_ORDER = 20

# Operations and operands, written out, in a derivative that is to be differentiated again.
MAX_REDIFFERENTIATED_SIZE = 10_000

# The order of a Bessel or polygamma function.
MAX_FUNCTION_ORDER = 100

# Points of a sweep, and its points times its exponents: about 4 GB of results.
MAX_SWEEP_POINTS = 50_000_000
MAX_SWEEP_EXPONENTS = 200_000_000

# Rows of a trajectory or a section, over all its starts, and its rows times its variables.
MAX_OUTPUT_ROWS = 50_000_000
MAX_OUTPUT_VALUES = 200_000_000
