"""The pages: of one result, of a study, and of outages. Each needs no other file."""

from gasnlp.report.html import render_html
from gasnlp.report.page import failure_html, report_html

__all__ = ["failure_html", "render_html", "report_html"]
