import numpy as np
import pytest
import scipy.signal

from rotarray.doa import BandCombiner, Geometry, Subbands
from rotarray.errors import InputError
from rotarray.scenes import steering


@pytest.mark.parametrize("block", [1, 100, 5000])
def test_frames_are_scipys_however_the_sound_is_cut(block):
    sound = np.random.default_rng(0).normal(size=(1500, 3))
    stft = Subbands(16_000, 1000, 4000)
    frames = np.concatenate(list(stft.split(np.split(sound, range(block, 1500, block)))))
    frequencies, _, expected = scipy.signal.stft(
        sound.T, 16_000, nperseg=256, boundary=None, padded=False, scaling="psd"
    )
    inside = (frequencies >= 1000) & (frequencies <= 4000)
    np.testing.assert_allclose(stft.frequencies, frequencies[inside])
    np.testing.assert_allclose(frames, np.sqrt(16_000) * expected[:, inside].T, atol=1e-10)
    assert len(frames) == stft.frames_in(1500)


@pytest.mark.parametrize("bands", [1, 8, 49, 200])
def test_a_design_gets_as_many_distinct_bands_as_it_has(bands):
    frequencies = Subbands(16_000, 1000, 8000, bands).frequencies
    assert len(np.unique(frequencies)) == bands
    assert 1000 <= frequencies.min() <= frequencies.max() < 8000


@pytest.mark.parametrize("band", [(0, 100), (2000, 1000), (1000, 9000), (1000.01, 1000.02)])
def test_bad_bands(band):
    with pytest.raises(InputError, match="Hz"):
        Subbands(16_000, *band)


@pytest.mark.parametrize("method", ["music", "esprit"])
def test_bands_join_their_sources_and_outvote_a_stray_one(method):
    wavelengths = 343 / np.linspace(2000, 4000, 8)
    seen = [[-30, 25], [25, -30]] * 3 + [[25, -30], [70, 0]]
    bases = [steering(a, 8, 0.03 / length) for a, length in zip(seen, wavelengths, strict=True)]
    counts = np.array([[2] * 8, [0] * 8, [0, 1] * 4])
    combiner = BandCombiner(Geometry.line(8, 0.03), wavelengths, method)
    found = combiner.directions(np.array([bases] * 3), counts)
    np.testing.assert_allclose(found, [[-30, 25], [np.nan] * 2, [25, np.nan]], atol=0.5)
