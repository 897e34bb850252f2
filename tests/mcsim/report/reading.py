"""Reading a PDF back."""

import io

from pypdf import PdfReader


def reader(pdf):
    return PdfReader(io.BytesIO(pdf) if isinstance(pdf, bytes) else pdf)


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in reader(pdf).pages]
