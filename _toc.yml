format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: notebooks/algorithm_1
      - file: notebooks/quick_start
  - caption: The paper's experiments
    chapters:
      - file: notebooks/figure_1_linear
      - file: notebooks/figure_2_kernel
      - file: notebooks/figure_3_linear_projections
      - file: notebooks/figure_4_kernel_projections
      - file: notebooks/figure_5_suboptimal_feedback
      - file: notebooks/regret_over_time
      - file: book/reproduction
  - caption: Manual
    chapters:
      - file: book/rerun
      - file: book/api
      - file: notebooks/speed
      - file: book/contributing
      - file: book/bibliography
