"""MkDocs hooks: the README and the changelog as pages, and the API from the docstrings."""

import inspect
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

import nsga_core
from nsga_core.search.algorithms import Algorithm

ROOT = Path(__file__).parent.parent
MODULES = ("nsga_core", "kernels", "operators", "analysis", "results", "models")
#: A link from a page to a file or folder outside docs/.
OUTSIDE = re.compile(r"\]\(\.\./([^)#]+)\)")


def _reference(name: str) -> str:
    module = nsga_core if name == "nsga_core" else getattr(nsga_core, name)
    objects = {each: getattr(module, each) for each in sorted(module.__all__, key=str.lower)}
    if module is nsga_core:
        objects = {k: v for k, v in objects.items() if k not in nsga_core.kernels.__all__}
        objects["Options of all algorithms"] = Algorithm
    parts = [f"# {module.__name__}", inspect.getdoc(module).partition("\n")[0]]
    for title, value in objects.items():
        if callable(value):
            source = f"{value.__module__}.{value.__qualname__}"
            options = f"heading: {title}\n      toc_label: {title}\n      separate_signature: true"
            parts.append(f"::: {source}\n    options:\n      {options}")
    return "\n\n".join(parts)


def on_files(files: Any, config: Any) -> Any:
    pages = {f"api/{name}.md": _reference(name) for name in MODULES}
    for name, source in (("index.md", "README.md"), ("changelog.md", "CHANGELOG.md")):
        text = (ROOT / source).read_text("utf-8").replace("](CHANGELOG.md", "](docs/changelog.md")
        pages[name] = re.sub(r"\]\((?!docs/)", "](../", text).replace("](docs/", "](")
    texts = [*pages.values(), *(file.content_string for file in files.documentation_pages())]
    for target in {target for text in texts for target in OUTSIDE.findall(text)}:
        path = ROOT / target
        is_file = path.is_file()
        content = (
            path.read_text("utf-8")
            if is_file
            else "\n".join(sorted(p.name for p in path.iterdir()))
        )
        files.append(File.generated(config, f"source/{target}.txt", content=content))
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = markdown.replace("<details>", '<details markdown="1">')
    return OUTSIDE.sub(r"](source/\1.txt)", markdown)
