"""Prints the first picture of a report page as an SVG file, such as docs/camel.svg of the README.

Usage: build/kiteopt solve -e '4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4' x=-2:2 y=-1.2:1.2 \\
           --report camel.html
       python3 bench/picture.py camel.html > docs/camel.svg
"""

import re
import sys
from pathlib import Path

page = Path(sys.argv[1]).read_text()
[style] = re.findall(r"^(svg \{.*)^@media.*?$(.*)</style>", page, re.DOTALL | re.MULTILINE)
attributes, content = re.findall(r"<svg (.*?)>(.*?)</svg>", page, re.DOTALL)[0]
print(f'<svg xmlns="http://www.w3.org/2000/svg" width="560" style="background: #fff" {attributes}>')
print(
    f"<style>{''.join(style).replace('width: 100%; margin-top: .8em; ', '')}</style>{content}</svg>"
)
