import base64
import io

import numpy as np
from PIL import Image

from safetybook.present._blocks import render
from safetybook.present._style import canvas, house_style, keep_text_literal, legend_above


def drawing():
    ax = canvas(height=2)
    ax.fill_between([0, 1, 2], [1, 3, 2], alpha=0.3, label="$ a band $")
    ax.set_ylabel("Accidents\na year")
    legend_above(ax)
    return ax


def test_a_figure_has_the_pixels_that_matplotlib_would_save_and_is_left_as_it_was():
    ours, theirs, saved = drawing(), drawing(), io.BytesIO()
    before = ours.figure.canvas, ours.figure.dpi
    painted = io.BytesIO(base64.b64decode(render(ours, "png")))
    with house_style():
        keep_text_literal(theirs.figure)
        theirs.figure.savefig(saved, dpi=150)
    assert np.array_equal(Image.open(painted).convert("RGBA"), Image.open(saved))
    assert (ours.figure.canvas, ours.figure.dpi) == before
