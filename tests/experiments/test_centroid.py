import numpy as np

from corectron.experiments.studies.centroid import Centroid


def test_one_cut_leaves_the_centroid_of_a_half_ball():
    learner = Centroid(3, points=100_000)
    wrong = np.array([0.0, 0.0, np.sign(learner.weights[2])])
    learner.learn([wrong, -wrong], -wrong)
    assert np.allclose(learner.weights, -3 / 8 * wrong, atol=0.01)
    assert abs(len(learner.survivors) - 50_000) < 1000


def test_the_last_point_is_never_cut_away():
    learner, offer = Centroid(2, points=8), np.array([[1.0, 0.3], [-1.0, -0.3]])
    for _ in range(20):
        learner.learn(offer, -learner.recommend(offer))
    assert len(learner.survivors) == 1
    assert np.array_equal(learner.weights, learner.survivors[0])


def test_given_points_are_cut_through_their_mean():
    points = np.array([[0.9, 0.0], [0.0, 0.6], [-0.3, -0.3]])
    learner = Centroid(2, points=points)
    assert np.allclose(learner.weights, [0.2, 0.1])
    learner.learn([[1, 0], [-1, 0]], [-1, 0])
    assert np.allclose(learner.weights, [-0.15, 0.15])
