from datetime import date

from pmxspec.readers.terminology import Codelist, Term

SEX = Codelist(
    "C66731", "SEX", "Sex", False, [Term("F", "C16576", "Female"), Term("M", "C20197", "Male")]
)
UNIT = Codelist(
    "C71620", "UNIT", "Unit", True, [Term("mg", "C28253", "Milligram"), Term("mL", "C28254", "")]
)
RELEASE = {
    "publishing_set": "SDTM",
    "version": date(2024, 3, 29),
    "codelists": [SEX, UNIT],
    "file_name": "SDTM Terminology.txt",
    "sha256": "0" * 64,
}
