format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: notebooks/algorithm_1
      - file: book/explorer
      - file: notebooks/quick_start
      - file: notebooks/scorecard
  - caption: The paper's experiments
    chapters:
      - file: notebooks/figure_1_linear
      - file: notebooks/figure_2_kernel
      - file: notebooks/figure_3_linear_projections
      - file: notebooks/figure_4_kernel_projections
      - file: notebooks/figure_5_suboptimal_feedback
      - file: notebooks/regret_over_time
      - file: notebooks/closer_look
      - file: book/reproduction
  - caption: The paper's proofs
    chapters:
      - file: book/proofs
      - file: notebooks/lemma_1_sign_condition
      - file: notebooks/lemma_2_cumulative_potential
      - file: notebooks/lemma_3_elliptical_potential
      - file: notebooks/theorem_1_regret_bound
      - file: notebooks/lemma_4_self_bounding
      - file: notebooks/theorem_2_suboptimal_feedback
      - file: notebooks/lemma_5_effective_dimension
      - file: notebooks/corollary_1_three_models
      - file: notebooks/proposition_1_woodbury
      - file: notebooks/kernel_form
      - file: notebooks/second_order_perceptron
      - file: notebooks/exact_arithmetic
      - file: notebooks/table_1_cost
  - caption: Beyond the paper
    chapters:
      - file: notebooks/lightons
      - file: notebooks/metagrad
      - file: notebooks/variable_metric
      - file: notebooks/noisy_users
      - file: notebooks/long_horizons
      - file: notebooks/real_oracles
      - file: notebooks/lower_bound
      - file: notebooks/second_benchmark
      - file: book/which_learner
  - caption: Your own data
    chapters:
      - file: notebooks/real_choices
      - file: book/own_data
      - file: notebooks/your_choices
      - file: book/saving
  - caption: Manual
    chapters:
      - file: book/rerun
      - file: book/api
      - file: notebooks/speed
      - file: book/contributing
      - file: book/bibliography
