"""The usual column names of each role in pharmacometric data, in NONMEM and in other tools."""

import re
from collections.abc import Iterable

from pmxspec.data.nonmem_layout import DATES

NONMEM = {
    "id": ("ID", "USUBJIDN", "USUBJID", "SUBJID"),
    "subject": ("USUBJID",),
    "time": ("AFRLT", "TIME"),
    "since_dose": ("APRLT", "TAD"),
    **{name.lower(): (name,) for name in "EVID AMT DV MDV CMT RATE ADDL II SS".split()},
    "analyte": ("DVID", "DVIDN"),
    "row": ("RECSEQ", "ROW", "NUM", "REC"),
    "exclusion": ("EXCLF", "FLAG", "C", "EXCLFL"),
    "date": DATES,
    **{name.lower(): (name,) for name in "PCMT CALL CONT L2 CENS LIMIT".split()},
    "duration": ("DUR", "TINF"),
    "occasion": ("OCC", "OCCASION", "PERIOD"),
    "administration": ("ADM", "ADMID"),
}
"""Every role with its usual names, which for most are NONMEM's or ADPPK's. The first one wins."""
CORE = frozenset({"evid", "amt", "dv", "mdv"})
DOSE_ITEMS = ("amt", "rate", "ii", "addl", "ss")
NUMBERS = (*CORE, *DOSE_ITEMS, "time", "since_dose", "cmt", "row", "pcmt", "call", "cont", "l2")
"""The roles whose values are numbers."""
OTHERS = {
    "id": ("L1", "SUBJECT", "SUBJ", "SUBJIDN", "SUBJECT_ID", "SUBJECTID", "PATIENT", "PATID"),
    "time": ("ACT_TIME", "ACTUAL_TIME", "IVAR", "TAFD", "TIM", "T", "NOM_TIME", "NOMINAL_TIME"),
    "evid": ("EVENT_ID",),
    "dv": (
        *("OBSERVATION", "COBS", "C1OBS", "CONC", "CONCENTRATION"),
        *("LIDV", "Y", "CP", "LNDV", "EOBS", "OBS"),
    ),
    "amt": ("AMOUNT", "DOSE", "AA", "A1"),
    "rate": ("INFUSION_RATE", "A1_RATE", "AA_RATE"),
    "ii": ("INTERDOSE_INTERVAL",),
    "addl": ("ADDITIONAL_DOSES",),
    "ss": ("STEADY_STATE",),
    "analyte": ("YTYPE", "OBSID", "OBSERVATION_ID", "ANALYTE"),
    "cens": ("CENSORING", "COBSBQL"),
    "duration": ("INFUSION_DURATION", "A1_DURATION", "AA_DURATION"),
    "administration": ("ADMINISTRATION_ID",),
}
"""The names in files for Monolix, Phoenix, saemix and nlmixr2."""
OF_MONOLIX = ("AMOUNT", "OBSERVATION", "YTYPE", "OBSID", "OBSERVATION_ID", "ADM", "TINF")
OF_PHOENIX = ("COBS", "C1OBS", "EOBS", "COBSBQL", "AA", "A1", "IVAR")
OF_OUTPUT = ("PRED", "IPRED", "RES", "WRES", "CWRES")

COVARIATE = re.compile(
    r"\w+BL|AGE|SEXN?|GENDER|RACEN?|B?(WT|WGT|HT|HGT|WEIGHT|HEIGHT)B?|BW|BMI|BSA|LBM|FFM|IBW"
    r"|CRCL|CLCR|E?GFR|SCR|CREAT|ALB|ALT|AST|T?BILI?"
)

_DROPS = {"DROP", "SKIP"}
_LIKENESS = {
    "id": r"(.*_)?(U?SUBJ.*|PAT(IENT)?(N[OR]|NUM)?|ANIMAL.*|INDIV.*|VOLUNTEER|(P|PT|S|C|NM)?ID)",
    "time": r"(?!.*UNIT).*TIME.*|(.*_)?(HOURS?|HRS?|DAYS?|MINUTES)|T[AS][FL]?D|T_.*|[AN].RLT",
    "dv": r"(?!.*UNIT)(.*CONC(?!OM).*|(?!MDV)(.*DV|DV(?!ID).*)|OBS.*|RES(ULT|P).*|PLASMA.*|C?PK)",
    "amt": r"(?!.*UNIT).*(DOS[EI]|AMT|AMOUNT).*",
}


def labels(heading: str) -> set[str]:
    """Returns the names in a heading: both of `CONC=DV`, and TIME of `Time (h)`."""
    plain = re.sub(r"((?<!\s)\s+)?[(\[].*", "", heading.upper())
    return {re.sub(r"[\s.-]+", "_", part.strip()) for part in plain.split("=")}


def is_dropped(heading: str) -> bool:
    """Whether NM-TRAN leaves the column out of what it gives to NONMEM."""
    return bool(labels(heading) & _DROPS)


def index(headings: Iterable[str]) -> dict[str, str]:
    """Returns the heading of each name. A dropped column has no name, unless it is the date."""
    found: dict[str, str] = {}
    for heading in sorted(headings, key=lambda each: labels(each) != {each}):
        names = labels(heading)
        for name in names & set(DATES) if names & _DROPS else names:
            found.setdefault(name, heading)
    return found


def resembles(heading: str, role: str) -> bool:
    """Whether a person might take the column for the subject, time, observation or amount."""
    return any(re.fullmatch(_LIKENESS[role], name, re.DOTALL) for name in labels(heading))
