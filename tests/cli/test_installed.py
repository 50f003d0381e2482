import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_a_wheel_carries_the_rulesets_models_and_schemas(files, tmp_path):
    offline = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path, ROOT], check=True)
    shipped = tmp_path / "somnorule" / "_shipped"
    for pattern in ("rulesets/*/*.yaml", "models/*/*/model.onnx", "models/*/*/card.json", "schemas/*.json"):
        assert len(list(shipped.glob(pattern))) == len(list(ROOT.glob(pattern))) > 0
    # An id that only the installed copy has shows that the checkout plays no part.
    (shipped / "rulesets" / "installed").mkdir()
    (shipped / "rulesets/installed/1.0.0.yaml").write_text(
        "{format: 1, id: installed, version: 1.0.0, extends: plm-aasm-2.4}"
    )
    words = [
        sys.executable,
        "-m",
        "somnorule",
        "score",
        files[0],
        "-s",
        files[1],
        "-r",
        "installed",
        "-o",
        "out",
        "--json",
    ]
    done = subprocess.run(words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert json.loads(done.stdout)["results"][0]["metrics"]["plms_count"]["value"] > 0
    assert (tmp_path / "out" / "report.html").is_file()
