from . import SPECS, snapshots_of

for spec in SPECS:
    for path, text in snapshots_of(spec).items():
        path.write_text(text, "utf-8")
