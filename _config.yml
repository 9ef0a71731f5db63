title: "CoRectron: a companion to the paper"
author: The CoRectron companion contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns:
  [.venv, .git, .github, .ci, _build, dist, corectron, tests, tools, README.md,
   "**.ipynb_checkpoints", .pytest_cache, .hypothesis, "*.out.ipynb"]

execute:
  execute_notebooks: force
  timeout: -1

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own, less Thebe, which logs an error on every page, and the toggle button, as
    # our folds are the browser's own; then ours.
    extensions:
      [sphinx_copybutton, myst_nb, jupyter_book, sphinx_external_toc,
       sphinx_comments, sphinx_design, sphinx_book_theme,
       sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx_exercise, sphinx_proof, sphinx-mathjax-offline,
       corectron.pages.arrange, corectron.pages.links, corectron.pages.search, corectron.pages.stamp]
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_code_prompt_show: Code
    nb_code_prompt_hide: Hide the code
    suppress_warnings: [myst.domains]
    html_context: {default_mode: auto}
    nb_merge_streams: true
    nb_render_markdown_format: myst
    myst_heading_anchors: 3
    default_role: literal
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    nitpick_ignore: [["py:exc", ValueError], ["py:exc", OSError]]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    html_theme_options:
      navbar_persistent: []  # a second search button would leave the menu button dead
      footer_content_items: [author.html, copyright.html, cite-links.html]  # see pages/templates
