from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0011_admin_help"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="uploaded",
            field=models.BooleanField(
                default=False, help_text="It began with counts from elsewhere."
            ),
        ),
    ]
