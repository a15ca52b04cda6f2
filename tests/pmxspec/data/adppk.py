"""The pharmaverse's ADPPK, and a specification that it meets. No product code touches the data."""

import polars as pl

from pmxspec.builtin import templates
from pmxspec.editing import template
from tests.documents import changed

NAMES = """
    STUDYID USUBJID USUBJIDN AFRLT RLTU APRLT NFRLT EVID CMT DVID DV AVAL MDV AMT II ADDL RATE BLQFL
    BLQFN UDTC AGE SEX SEXN RACE WTBL HTBL BMIBL BSABL CREATBL CRCLBL EGFRBL EXCLF EXCLFCOM
    FLGREAS FLGREASC RECSEQ SITEID SITEIDN
""".split()
COMMENTS = {
    2: "Below the quantification limit after the first dose",
    3: "Pre-dose sample on day 1",
}


def specification():
    offered = templates.load("PPK-CDISC")
    chosen = [v for v in offered.variables if v.name in NAMES]
    document = template.adopt(template.start(offered), offered, chosen)
    known = {v.name: v for v in document.variables}
    return changed(
        document.replace(
            variables=[known[name] for name in NAMES],
            derivations=[each for each in document.derivations if each.variable in NAMES],
            studies=[{"study": "CDISCPILOT01"}],
        ),
        variables__creatbl__unit="umol/L",
        variables__age__minimum="50",
        variables__age__maximum="89",
        variables__ii__missing="0",
    )


def delivered(path):
    """BMIBL, CRCLBL and EGFRBL are worked out here by the formulas as the papers print them."""
    c, frame = pl.col, pl.read_csv(path, null_values="NA", infer_schema_length=None)
    sample, female, creatinine = c("EVID") == 0, c("SEX") == "F", c("CREATBL") / 88.42
    ratio = creatinine / pl.when(female).then(0.7).otherwise(0.9)
    egfr = 141 * ratio.clip(None, 1) ** pl.when(female).then(-0.329).otherwise(-0.411)
    egfr *= ratio.clip(1, None) ** -1.209 * 0.993 ** c("AGE") * (1 + 0.018 * female)
    flag = pl.when(sample & (c("AFRLT") <= 0)).then(3).when(sample & (c("BLQFL") == "Y")).then(2)
    frame = frame.with_columns(
        c("SITEID").cast(pl.String),
        RLTU=pl.lit("h"),
        DVID=pl.lit("XANOMELINE"),
        II=0,  # The published doses have 1, with an SS that is left out here.
        ADDL=0,
        RATE=0,
        EXCLF=0,
        EXCLFCOM=pl.lit(None, pl.String),
        FLGREAS=flag,
        FLGREASC=flag.replace_strict(COMMENTS, default=None),
        AVAL="DV",
        MDV=(~sample | c("DV").is_null()).cast(int),
        BSABL=0.007184 * c("WTBL") ** 0.425 * c("HTBL") ** 0.725,
        CRCLBL=(140 - c("AGE")) * c("WTBL") / (72 * creatinine) * (1 - 0.15 * female),
        EGFRBL=egfr * (1 + 0.159 * c("RACE").str.starts_with("BLACK")),
    )
    frame = frame.with_columns(
        c("WTBL", "HTBL", "BMIBL", "CRCLBL", "EGFRBL").round(1), c("BSABL", "CREATBL").round(2)
    )
    frame = frame.sort("STUDYID", "USUBJID", "AFRLT", "EVID")
    return specification(), frame.with_columns(RECSEQ=pl.int_range(1, pl.len() + 1))[NAMES]
