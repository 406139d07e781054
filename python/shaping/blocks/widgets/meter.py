# SPDX-License-Identifier: GPL-3.0-or-later
"""The meter's panel."""

import html
from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QGroupBox, QLabel, QPushButton, QVBoxLayout

from ...measurement.result import Measurement

_NAMES = (
    *("Symbols", "SNR (Es/N0)", "EVM", "Entropy", "Mutual information", "GMI", "NGMI"),
    *("Bit error rate", "Symbol error rate", "Peak to mean"),
)


class MeterWidget(QGroupBox):
    """Shows a meter block four times a second."""

    def __init__(self, source: Any, title: str) -> None:
        super().__init__((title or "Meter").replace("&", "&&"))
        self._source = source
        self.table, self.status = QLabel(), QLabel()
        self.table.setTextFormat(Qt.TextFormat.RichText)
        self.table.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        reset = QPushButton("Start the totals again")
        reset.clicked.connect(lambda: source.reset())
        layout = QVBoxLayout(self)
        layout.addWidget(self.table)
        layout.addWidget(self.status)
        layout.addStretch()
        layout.addWidget(reset)
        self.setMinimumWidth(58 * self.fontMetrics().horizontalAdvance("0"))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(250)
        self.refresh()

    def refresh(self) -> None:
        latest, problem = self._source.latest(), self._source.problem()
        now, total = _cells(latest), _cells(self._source.result())
        rows = ["<tr><th></th><th align=right>Now</th><th align=right>Total</th><th>95 %</th></tr>"]
        for name in dict.fromkeys([*_NAMES, *total, *now]):
            value, interval = total.get(name, ("-", ""))
            rows.append(
                f"<tr><td>{name}</td><td align=right>{now.get(name, '-')[0]}</td>"
                f"<td align=right>{value}</td><td style='color: grey'>{interval}</td></tr>"
            )
        self.table.setText(f"<table width=100% cellpadding=3>{''.join(rows)}</table>")
        lines = [latest.rows()[0][2], *latest.notes] if latest else [problem]
        if skipped := self._source.skipped():
            lines.append(f"{skipped:,} received symbols matched none, and are left out")
        self.status.setText("\n".join(lines))
        self.status.setStyleSheet("" if latest else "color: #c0392b")


def _cells(result: Measurement | None) -> dict[str, tuple[str, str]]:
    rows = result.rows() if result else []
    return {
        name: (html.escape(value), "" if name == "Symbols" else html.escape(more))
        for name, value, more in rows
    }
