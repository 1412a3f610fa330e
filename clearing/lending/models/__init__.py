from clearing.lending.models.access import LendingAccess, LendingBan, LendingTerms
from clearing.lending.models.commissions import LoanCommission
from clearing.lending.models.loans import End, EtfLot, Intermediation, Loan, LoanStatus, Origin
from clearing.lending.models.money import (
    IncomeStatement,
    LendingFee,
    LoanPayment,
    Medium,
    PaymentCause,
    StatementChoice,
)
from clearing.lending.models.offers import (
    DealStatus,
    LoanDeal,
    LoanOffer,
    LoanParty,
    OfferStatus,
    OfferType,
)
from clearing.lending.models.published import PublishedBalance
from clearing.lending.models.reports import LendableAsset, LendingRevenue
from clearing.lending.models.repos import Repo, RepoOffer, RepoRenewal, RepoReturn
from clearing.lending.models.requests import (
    Answered,
    LegPick,
    LoanCancellation,
    LoanChange,
    LoanDirection,
    LoanRenewal,
    LoanRequest,
    LoanReturn,
    RequestStatus,
)
from clearing.lending.models.terms import RATE, Index, Lent, LoanSide, Modality, Negotiated, Tariff
