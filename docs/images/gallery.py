"""Draws the pictures of guides/gallery.md, from its own recipes. Run it in this folder."""

import re
from pathlib import Path

import matplotlib.pyplot as plt

page = Path("../guides/gallery.md").read_text(encoding="utf-8")
names = {}
for code, picture in re.findall(r"```python\n(.*?)```\s*(?:!\[.*?\]\((.*?)\))?", page, re.S):
    exec(code, names)
    if picture:
        plt.savefig(picture, dpi=130)
        plt.close()
