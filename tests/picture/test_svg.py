import os
import subprocess

import numpy as np
from matplotlib.image import imread
from scipy.ndimage import gaussian_filter
from support import AWGN, drawn, rendered, tool, write


@tool("rsvg-convert")
def test_it_looks_like_the_png_on_a_machine_without_fonts(folder):
    curve = rf"{{{AWGN}, label: '$\mathcal{{CN}}, \mathbb{{E}}, \hat{{P}}$'}}"
    files = rendered(drawn(f"curves: [{curve}]"), "svg", "png")
    ours = imread(write("ours.png", files["png"]))[..., 0]
    no_fonts = os.environ | {"FONTCONFIG_FILE": str(write("fonts.conf", "<fontconfig/>").resolve())}
    size = ["-w", str(ours.shape[1]), "-h", str(ours.shape[0])]
    subprocess.run(["rsvg-convert", *size, "-o", "svg.png", write("a.svg", files["svg"])], check=True, env=no_fonts)
    # Blurring hides a pixel's shift, but a missing letter would differ by more than 0.2.
    assert np.abs(gaussian_filter(imread("svg.png")[..., 0] - ours, 8)).max() < 0.1
