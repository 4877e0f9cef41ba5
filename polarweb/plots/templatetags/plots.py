from functools import cache

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from polarweb.plots import packing
from simcore.figures import screen
from simcore.figures.description import Look
from simcore.interface import Axis
from simcore.points import RATES

register = template.Library()


@register.filter
def axis_label(axis: Axis) -> SafeString:
    return mark_safe(screen.with_subscripts(axis.label))


@register.filter
def rate_name(rate: str) -> str:
    return RATES[rate].name


@register.filter
def rate_counted(rate: str) -> str:
    return RATES[rate].counted


@register.filter
def figure_script(figure: screen.Json) -> SafeString:
    """In place of `json_script`. Only a < could end the element early."""
    text = packing.packed_json(figure).replace("<", r"\u003C")
    return mark_safe(f'<script type="application/json">{text}</script>')


@register.filter
@cache
def swatch(look: Look) -> SafeString:
    return render_to_string("plots/_swatch.html", {"look": look})
