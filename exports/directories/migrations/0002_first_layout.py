from django.db import migrations
from django.db.migrations.state import StateApps

FOLDERS = "data/source\ndata/derived\nprograms/development\nprograms/qc\nmodels\nresults\ndocuments"


def add_a_layout(apps: StateApps, schema_editor: object) -> None:
    apps.get_model("directories", "Layout").objects.create(
        name="Pharmacometric analysis", path="{compound}/{indication}/{analysis}", folders=FOLDERS
    )


class Migration(migrations.Migration):
    dependencies = [("directories", "0001_initial")]
    operations = [migrations.RunPython(add_a_layout, migrations.RunPython.noop)]
