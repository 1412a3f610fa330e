from clearing.notices.models.bids import BidStatus, NoticeBid, Reservation, Tranche
from clearing.notices.models.notices import (
    LIVE,
    OFFERINGS,
    RATE,
    TENDERS,
    Kind,
    NoticeStatus,
    ProRata,
    PublicNotice,
    PublicOffering,
    Step,
    TenderOffer,
)
from clearing.notices.models.parties import (
    BookHolder,
    Insider,
    InsiderRole,
    PriorityEnrolment,
    SyndicateMember,
)
from clearing.notices.models.payments import NoticePayment, OfferingCollateral, PaymentStatus

__all__ = [
    "LIVE",
    "OFFERINGS",
    "RATE",
    "TENDERS",
    "BidStatus",
    "BookHolder",
    "Insider",
    "InsiderRole",
    "Kind",
    "NoticeBid",
    "NoticePayment",
    "NoticeStatus",
    "OfferingCollateral",
    "PaymentStatus",
    "PriorityEnrolment",
    "ProRata",
    "PublicNotice",
    "PublicOffering",
    "Reservation",
    "Step",
    "SyndicateMember",
    "TenderOffer",
    "Tranche",
]
