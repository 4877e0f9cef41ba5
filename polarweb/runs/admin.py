from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from polarweb.runs.models import Queue, Run


@admin.register(Queue)
class QueueAdmin(admin.ModelAdmin[Queue]):
    list_display = ["name", "priority", "paused"]
    list_editable = ["priority", "paused"]


@admin.register(Run)
class RunAdmin(admin.ModelAdmin[Run]):
    list_display = ["name", "owner", "team", "state", "queue", "priority", "created"]
    list_filter = ["state", "queue", "team"]
    search_fields = ["name"]
    readonly_fields = ["name", "owner", "state", "created", "failure", "traceback"]
    fields = ["team", "queue", "priority", *readonly_fields]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, run: Run, form: Any, change: bool) -> None:
        run.save(update_fields=form.changed_data)  # A worker may have changed its state meanwhile.
