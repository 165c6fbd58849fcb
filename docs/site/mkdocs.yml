site_name: gasnlp
docs_dir: ..
site_dir: ../../build/site
exclude_docs: /site/
use_directory_urls: false
hooks: [hooks.py]

nav:
  - Start here:
      - What gasnlp is: index.md
      - tutorial.md
      - planning.md
      - comparing-solvers.md
  - Your own network:
      - networks.md
      - nominations.md
      - what-ifs.md
      - hydrogen.md
      - gaslib.md
      - matgas.md
      - pandapipes.md
  - GAMS, AMPL and solvers:
      - modelling.md
      - generated-files.md
      - backends.md
      - minlp.md
  - The questions:
      - validate.md
      - simulate.md
      - expand.md
      - capacity.md
      - optimize.md
      - prices.md
      - outages.md
      - studies.md
  - Reference:
      - commands.md
      - api.md
      - glossary.md
      - columns.md
      - input-files.md
      - result-files.md
      - stored-files.md
      - aspects.md
      - sequences.md
      - equations.md
      - CHANGELOG.md
  - Internals:
      - architecture.md
      - search.md
      - validation.md
      - validation-tables.md
      - benchmarks.md
      - CONTRIBUTING.md

theme:
  name: material
  font: false  # the default loads fonts from the web
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            inherited_members: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
