from datetime import datetime

from django import template
from django.contrib.humanize.templatetags.humanize import naturaltime
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from polarweb.runs import figure, outlook
from polarweb.runs.models import Worker
from simcore import formatting
from simcore.engine.plan import StopReason
from simcore.interface import Axis

_STOP_WORDS = {
    StopReason.FRAME_ERRORS: "Frame errors",
    StopReason.MAX_FRAMES: "Frame budget",
    StopReason.MAX_SECONDS: "Time budget",
    StopReason.SKIPPED: "Skipped",
    StopReason.CANCELLED: "Cancelled",
}

register = template.Library()
for function in (
    formatting.count,
    formatting.decibels,
    formatting.duration,
    formatting.interval,
    formatting.measured,
    formatting.rough_duration,
    outlook.fact_rows,
    outlook.most_seconds,
    outlook.sweep_rows,
):
    register.filter(function.__name__, function)


@register.filter
def axis_label(axis: Axis) -> SafeString:
    return mark_safe(figure.axis_html(axis))


@register.filter
def stop_words(reason: StopReason) -> str:
    return _STOP_WORDS[reason]


@register.filter
def ago(moment: datetime) -> SafeString:
    exact = f"{moment:%Y-%m-%d %H:%M:%S %Z}"
    relative = naturaltime(moment).split(",")[0].removesuffix(" ago")
    text = relative if relative == "now" else f"{relative} ago"
    return format_html('<time datetime="{}" title="{}">{}</time>', moment.isoformat(), exact, text)


@register.simple_tag
def workers_alive() -> bool:
    return Worker.objects.alive().exists()
