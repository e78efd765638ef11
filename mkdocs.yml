site_name: nsga-core
site_dir: build/site
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
hooks: [scripts/site_pages.py]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions: [tables, md_in_html, pymdownx.superfences, toc]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            show_root_heading: true
            show_source: false
            docstring_section_style: list
            show_bases: false
            filters: ["!^_"]
nav:
  - Overview: index.md
  - Getting started:
      - installing.md
      - For planners: walk-through.md
      - For your own function: tutorial.md
      - For embedders: kernels.md
      - For researchers: studies.md
  - How-to guides:
      - long-runs.md
      - results.md
      - analysis.md
      - exact.md
      - embedding.md
      - own-model.md
      - contributing.md
  - The models:
      - waste-routing.md
      - waste-collection.md
      - bioenergy.md
      - closed-loop.md
      - treatment-network.md
      - energy-portfolio.md
      - papers.md
  - Reference:
      - command-line.md
      - files.md
      - auto.md
      - algorithms.md
      - api.md
      - Python API:
          - api/nsga_core.md
          - api/kernels.md
          - api/operators.md
          - api/analysis.md
          - api/results.md
          - api/models.md
      - benchmarks.md
      - glossary.md
      - references.md
      - changelog.md
