"""The experiments behind the book, and `compare`. They need the extra `book`.

The loose modules say what is played, and make one run of it:
    scenarios.py   the problems
    feedback.py    what the user chooses
    methods.py     how a name and a coefficient c become a learner
    variants.py    small changes to the paper's methods
    rivals.py      the strong rivals that are not among the package's learners
    guard.py       any rule, with CoRectron's guarantee
    runs.py        one run

Each folder's docstring says what belongs there:
    running/       many runs: in parallel, cached, tuned or timed
    contest/       `compare`, for a reader's own methods and scenarios
    writing/       what a notebook writes and draws on its page
    studies/       measurements that are too long for the one or two pages that report them
    proofs/        the checks of the paper's statements
    road_files/    a reader's own road network and trips

A name here is promised once the API reference lists it or a released notebook reaches it. Any
other may change.
"""
