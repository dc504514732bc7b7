"""The words by which a column that is not read shows that it may change the answer.

Headings and cells are in lower case here, and a heading has spaces for its dots, dashes and underscores.
"""

import re
from typing import NamedTuple

from rrap_lab.parts_lists.cells import NO

HARMLESS = re.compile(  # headings that say nothing of the design, whatever their cells
    r"stock|on hand|inventory|available|\bmoq\b|min\w* order|lead ?(time|free)|rohs|reach|\bsm[dt]\b|\btht\b"
    r"|simulation|(form|power) factor|^(sheet|page)\b|colou?r|interface"
)
MAY_BE = {  # headings that may stand for a key, but mean other things too
    "n_max": r"^max\w*( (units|qty|quantity|count|number|n))?$|slots",
    "n_min": r"^min\w* (units|count|number|n)$",
    "owned": r"owned|installed|existing|already|\bhave\b",
    "error_factor": r"^ef$|uncertainty",
    "required": r"qty|quantit|needed|\breq|must (run|work)|(working|running)$|(unit|part) count"
    r"|^(count|pcs|pieces|units|n|no|nos|nb|number|amount|multiplicity|instances)$"
    r"|^(number|no|#) of (units|parts|items|pieces)|menge|anzahl|stück|^stk|qté|nombre d|cantidad|quantid"
    r"|^q ?tà|^qtde?$|aantal|antal|ilość|počet|määrä|^kpl|adet|miktar|^кол|数量|個数|수량",
}


class Sign(NamedTuple):
    """A pattern that is found in the heading, one that some whole cell matches, and what to do then."""

    heading: str
    cell: str
    advice: str


_ANY_HEADING = ""
_REMARKS = r"note|comment|remark|status|bemerkung"  # in which a word counts wherever it stands
_NUMBER = r"\W{0,2}\d.*"
_FACTOR = rf"(?!(1|100 ?%)$){_NUMBER}"  # one that changes something
_SHARE = rf"(?!0 ?%?$){_NUMBER}"
_NOT_NO = rf"(?!({'|'.join(NO)}|none)$).*"
_GONE = r"obsolete|withdrawn|discontinued|deleted|removed|cancell?ed|rejected|do not (use|buy)|optional|omit"

_SAFETY = "proof-tested safety functions (PFDavg, SIL) are outside the model, so use no answer for one"
_VOTING = "give the units that must work as required, and bound the units with n_min and n_max"
_STRUCTURE = "subsystems are in series unless --structure joins them otherwise"
_CHOICE = "rows are alternatives only if they share a name and differ in part"
_STANDBY = "spares run all the time unless a column headed strategy, or --strategy, says standby"
_WEAR = "failure rates are constant unless a row gives weibull_scale and weibull_shape in place of mtbf"
_COMMON = "units fail independently unless a column headed common_cause gives their share"
_DUTY = "every unit is taken to run for the whole mission at its stated rate, so scale its life yourself"
_PRICE = "each price is taken as it stands, and for one unit, so work it out yourself"
_LIFE = "a part's life is read only from mtbf, fit or reliability, and as a time"
_SETTING = "what holds for the whole problem is set by a flag, or in a problem file"
_WANTED = "every row is taken to be a part that can be had and is wanted, so delete any that is not"
SIGNS = (
    Sign(r"proof|test interval|pfd|pfh|\bsil ?\d?\b|\bsff\b|coverage|^t[1i]\b", _NOT_NO, _SAFETY),
    Sign(r"(λ|lambda) ?d[ud]", _NUMBER, _SAFETY),
    Sign(r"vot(e|ing)|\b[mk] ?(oo|of|out of) ?n\b|redundan|\bhft\b|fault toleran|^k$", _NOT_NO, _VOTING),
    Sign(r"architecture|config|arrangement|logic|scheme", r"\d ?[/:+v] ?\d|dual|triple", _VOTING),
    Sign(_ANY_HEADING, r".*\b(\d+[ -]?(oo|out[ -]of)[ -]?\d+d?|\d?n ?\+ ?\d)\b.*", _VOTING),
    Sign(_ANY_HEADING, r"\d+ ?of ?\d+|\d ?[x×] ?\d+ ?%|(\w+ )?redundant( \w+)?|duplex|triplex|tmr", _VOTING),
    Sign(_REMARKS, r".*\b(\d+ (\w+ )?(needed|required|must)|needs? \d+\b(?! ?[vaw]\b)).*", _VOTING),
    Sign(r"structure|parallel|topolog|\brbd\b|depends|back ?up", rf"(?!seri(es|al)$){_NOT_NO}", _STRUCTURE),
    Sign(_ANY_HEADING, r"parallel|.*\b(in parallel|parallel( to| with|\()|back ?up (for|to)).*", _STRUCTURE),
    Sign(r"^(alternative|option|choice|substitute|replaces)( (for|to|group))?$", _NOT_NO, _CHOICE),
    Sign(_REMARKS, r".*\b(alternative (for|to)|instead of).*", _CHOICE),
    Sign(r"stand ?by|\b(cold|warm)\b|dorman|(switch|change) ?over|switch\w* (rel|prob)", _NOT_NO, _STANDBY),
    Sign(r"\bspares?$", _SHARE, _STANDBY),
    Sign(_ANY_HEADING, r"(\w+[ /]+)?(stand-?by|back-?up|spare)( (unit|only|spare))?|cold|warm", _STANDBY),
    Sign(_REMARKS, r".*\b(stand-?by(?! (current|power))|(cold|warm) spare).*", _STANDBY),
    Sign(r"weibull|wear|shape|^eta\b|η|\b[bl]10d?\b|\blife( ?(time|span))?\b|endurance", _NUMBER, _WEAR),
    Sign(_ANY_HEADING, r"weibull.*|log-?normal|wear-?out", _WEAR),
    Sign(r"\bccf\b|\bcmf\b|common (cause|mode)|beta|β|dependent fail", _NOT_NO, _COMMON),
    Sign(r"duty|utili[sz]ation|usage|derat|factor|multiplier|\bpi ?[eqt]\b|π", _FACTOR, _DUTY),
    Sign(r"\bon time|(%|time) on\b|einschalt|(operating|running|run) ?(hours|time)", _FACTOR, _DUTY),
    Sign(r"(hours|\bh|cycles|starts|demands)( per |/)", _NUMBER, _DUTY),
    Sign(r"(price|cost) (unit|per|basis)|^per$|pack (size|qty|quantity)|per pack", _FACTOR, _PRICE),
    Sign(rf"unit|uom|{_REMARKS}", r".*\b(per|pack of|box of) (\d\d+|pair|pack|box|set)\b.*|k[€$£]", _PRICE),
    Sign(r"discount|rebate|surcharge", _SHARE, _PRICE),
    Sign(r"^(?!.*(total|\bext|sum)).*(fail|\bfits?\b|lambda|λ|\bafr\b|mt[bt]f|reliab)", _NUMBER, _LIFE),
    Sign(r"unit|uom|basis", r"(per )?(cycles?|operations?|demands?|starts|km|miles)", _LIFE),
    Sign(r"\bmission|^(period|duration|time|hours|years)( \(.*)?$", _NUMBER, _SETTING),
    Sign(r"^(budget|target)\b|^max\w* (cost|weight|volume)", _NUMBER, _SETTING),
    Sign(r"^(growth|measure)$", r"linear|standard|availability", _SETTING),
    Sign(_ANY_HEADING, _GONE, _WANTED),
    Sign(_REMARKS, rf".*\b({_GONE}|no longer|not (fitted|populated|needed))\b.*", _WANTED),
)
