format: jb-book
root: book/index
parts:
  - caption: The idea
    chapters:
      - file: notebooks/the_problem
      - file: notebooks/algorithm_1
      - file: book/explorer
      - file: book/notation
  - caption: The proof of Theorem 1
    chapters:
      - file: notebooks/whole_proof
      - file: notebooks/lemma_1_sign_condition
      - file: notebooks/lemma_2_cumulative_potential
      - file: notebooks/lemma_3_elliptical_potential
      - file: notebooks/theorem_1_regret_bound
  - caption: The rest of the theory
    chapters:
      - file: notebooks/lemma_4_self_bounding
      - file: notebooks/theorem_2_suboptimal_feedback
      - file: notebooks/lemma_5_effective_dimension
      - file: notebooks/corollary_1_three_models
      - file: notebooks/proposition_1_woodbury
      - file: notebooks/kernel_form
      - file: notebooks/second_order_perceptron
      - file: notebooks/table_1_cost
      - file: notebooks/exact_arithmetic
      - file: book/proofs
  - caption: The paper's experiments
    chapters:
      - file: notebooks/figure_1_linear
      - file: notebooks/figure_2_kernel
      - file: notebooks/figure_3_linear_projections
      - file: notebooks/figure_4_kernel_projections
      - file: notebooks/figure_5_suboptimal_feedback
      - file: notebooks/regret_over_time
      - file: notebooks/closer_look
      - file: notebooks/scorecard
      - file: book/reproduction
  - caption: Beyond the paper
    chapters:
      - file: notebooks/lightons
      - file: notebooks/metagrad
      - file: notebooks/variable_metric
      - file: notebooks/noisy_users
      - file: notebooks/long_horizons
      - file: notebooks/real_oracles
      - file: notebooks/rehearsal
      - file: notebooks/rivals
      - file: notebooks/lower_bound
      - file: notebooks/second_benchmark
      - file: book/which_learner
  - caption: Your own problem
    chapters:
      - file: notebooks/quick_start
      - file: notebooks/routes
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
