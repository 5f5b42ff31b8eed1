import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import acgm

PSF = np.outer([1, 2, 1], [1, 4, 6, 3, 1]) / 60


@pytest.fixture
def clean(root):
    return np.load(root / "examples/data/camera-256-clean.npy")[60:124, 90:170].astype(float)


def noisy(image):
    return image + np.random.default_rng(0).normal(0, 0.03, image.shape)


def error(a, b):
    return np.sqrt(np.mean((a - b) ** 2))


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("restore", [], []),
        ("restore", [PSF], ["--psf", "psf.npy"]),
        ("denoise", [0.02], ["--lambda", 0.02]),
        ("deblur", [PSF, 0.01], ["--psf", "psf.npy", "--lambda", 0.01]),
    ],
)
def test_each_function_gives_the_commands_picture(clean, command, tmp_path, name, arguments, words):
    image = noisy(ndimage.convolve(clean, PSF) if "--psf" in words else clean)
    np.save(tmp_path / "in.npy", image)
    np.save(tmp_path / "psf.npy", PSF)
    command(name, "in.npy", "-o", "out.npy", *words)
    result, found = getattr(acgm, name)(image, *arguments, full_output=True)
    has_gap = not (name == "restore" and arguments)
    assert found["certified"] == has_gap and found["iterations"] > 0
    assert_array_equal(getattr(acgm, name)(image, *arguments), result)
    assert_allclose(result, np.load(tmp_path / "out.npy"), atol=1e-4)
    assert error(result, clean) < 0.9 * error(image, clean)
    assert_array_equal(image, np.load(tmp_path / "in.npy"))


def test_the_channels_may_be_on_any_axis(clean):
    image = noisy(np.stack([clean, clean / 2, 1 - clean]))
    last = acgm.restore(np.moveaxis(image, 0, -1), channel_axis=-1)
    assert_array_equal(np.moveaxis(last, -1, 0), acgm.restore(image, channel_axis=0))


def test_three_dimensions_are_a_volume(clean):
    volume = noisy(np.stack([clean[:32, :32]] * 8))
    apart = acgm.restore(volume, channel_axis=0)
    far = acgm.restore(volume, spacing=(50, 1, 1))
    together = error(acgm.restore(volume), clean[:32, :32])
    assert together < 0.9 * min(error(apart, clean[:32, :32]), error(far, clean[:32, :32]))


def test_integers_are_scaled_unless_the_range_is_preserved(clean):
    counts = np.uint16(1000 + 4000 * noisy(clean))
    kept, found = acgm.restore(counts, preserve_range=True, full_output=True)
    assert found["noise"] == pytest.approx([120], rel=0.2) and found["certified"]
    assert_allclose(acgm.restore(counts) * 65535, kept, rtol=1e-6)
    assert acgm.restore(np.float32(counts)).dtype == np.float32


def test_bad_samples_are_filled_in_however_they_are_marked(clean):
    bad = np.random.default_rng(1).random(clean.shape) < 0.02
    image = np.where(bad, 50, noisy(clean))
    result = acgm.restore(image, mask=bad)
    assert error(result, clean) < 0.03
    assert_array_equal(acgm.restore(np.where(bad, np.nan, image)), result)
    assert_array_equal(acgm.restore(np.ma.array(image, mask=bad)), result)


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (np.ones(5), {}, "2 or 3 dimensions"),
        (np.ones((0, 5)), {}, "at least 1"),
        (np.eye(9), {"psf": np.zeros((3, 3))}, "sum"),
        (np.eye(9), {"psf": np.ones((3, 3, 3))}, "3-D PSF"),
        (np.eye(9), {"noise": "pink"}, "noise must be one of"),
        (np.eye(9), {"spacing": (1, 1, 1)}, "spacing"),
    ],
)
def test_bad_input_is_refused_with_its_cause(image, options, cause):
    with pytest.raises(ValueError, match=cause):
        acgm.restore(image, **options)
