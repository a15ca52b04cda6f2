"""Writes a specification or a study as a document, with one writer for each format.

The writers are `define_xml`, `define_xml_2_0`, `define_html`, `define_pdf`, `xlsx`, `docx`, `pdf`,
`csv`, `json`, `yspec`, `pmwebspec_csv` and `esub_csv`. Each has `render(edition) -> bytes`, and
`render_study` if it can write a study; `pmxspec.formats` lists them. `outline`, `blocks` and
`report` hold the content that `html`, `pdf` and `docx` share.
"""
