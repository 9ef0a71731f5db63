"""The five methods of `corectron.textbook`, made fast and safe to use.

Each method has a short file that holds its update: corectron.py, kernel_corectron.py, ogd.py,
ons.py and kons.py. What they share is written once:

    base.py        the round: recommend, see the user's action, and update on a mistake
    linear.py      the model with finitely many weights
    kernel.py      the kernel model
    signs.py       using known signs of the true scores
    attributes.py  keeping a learner's arguments fixed
    loading.py     reading a saved learner
    linalg/        the linear algebra
    beyond/        the methods that are not the paper's
"""
