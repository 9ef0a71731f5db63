format: jb-book
root: book/index
parts:
  - caption: The idea
    chapters:
      - file: notebooks/the_problem
      - file: notebooks/algorithm_1
      - file: book/explorer
  - caption: The proof
    chapters:
      - file: notebooks/whole_proof
      - file: notebooks/lemma_1_sign_condition
      - file: notebooks/lemma_2_cumulative_potential
      - file: notebooks/lemma_3_elliptical_potential
      - file: notebooks/theorem_1_regret_bound
      - file: notebooks/lemma_4_self_bounding
      - file: notebooks/theorem_2_suboptimal_feedback
  - caption: The experiments
    chapters:
      - file: notebooks/figure_1_linear
      - file: notebooks/figure_2_kernel
      - file: notebooks/figure_3_linear_projections
      - file: notebooks/figure_4_kernel_projections
      - file: notebooks/figure_5_suboptimal_feedback
      - file: notebooks/scorecard
  - caption: The paper's open questions
    chapters:
      - file: notebooks/noisy_users
      - file: notebooks/real_oracles
      - file: notebooks/long_horizons
  - caption: The worst case
    chapters:
      - file: notebooks/guard
      - file: notebooks/worst_case
  - caption: Your own problem
    chapters:
      - file: notebooks/quick_start
      - file: notebooks/your_method
      - file: book/which_learner
  - caption: Appendices
    chapters:
      - file: book/more_theory
        sections:
          - file: book/notation
          - file: notebooks/lemma_5_effective_dimension
          - file: notebooks/corollary_1_three_models
          - file: notebooks/proposition_1_woodbury
          - file: notebooks/kernel_form
          - file: notebooks/table_1_cost
          - file: notebooks/second_order_perceptron
          - file: book/proofs
          - file: notebooks/exact_arithmetic
      - file: book/more_experiments
        sections:
          - file: notebooks/regret_over_time
          - file: notebooks/closer_look
          - file: book/reproduction
          - file: notebooks/second_benchmark
      - file: book/other_methods
        sections:
          - file: notebooks/rivals
          - file: notebooks/rehearsal
          - file: notebooks/lightons
          - file: notebooks/metagrad
          - file: notebooks/variable_metric
          - file: notebooks/lower_bound
      - file: book/real_data
        sections:
          - file: notebooks/routes
          - file: notebooks/real_choices
          - file: book/own_data
          - file: notebooks/your_choices
      - file: book/bibliography
      - file: book/cite
  - caption: Manual
    chapters:
      - file: book/rerun
      - file: book/api
        sections:
          - file: book/saving
          - file: notebooks/speed
      - file: book/contributing
