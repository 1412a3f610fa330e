from marketops.invariants import sql_invariant

sql_invariant(
    "a request for quote is filled by its answers",
    "request {} shows {} filled, but its answers give {}",
    """
    SELECT request.id, request.filled_quantity, coalesce(sum(answer.filled_quantity), 0)
    FROM quotes_quoterequest request
    LEFT JOIN quotes_quoteanswer answer ON request_id = request.id
    GROUP BY request.id HAVING request.filled_quantity <> coalesce(sum(answer.filled_quantity), 0)
    """,
)
sql_invariant(
    "an RFQ instrument's trades are those of its requests",
    "on {} the requests in {} filled {}, but its trades give {}",
    """
    SELECT date, symbol, coalesce(filled, 0), coalesce(traded, 0)
    FROM (SELECT instrument_id, date, sum(filled_quantity) AS filled
          FROM quotes_quoterequest GROUP BY 1, 2) requests
    FULL JOIN (SELECT instrument_id, trade_date AS date, sum(quantity) AS traded
               FROM allocation_trade JOIN matching_listing USING (instrument_id, venue)
               WHERE instrument_id IN (SELECT id FROM registry_instrument WHERE kind = 'rfq')
               GROUP BY 1, 2) trades USING (instrument_id, date)
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE coalesce(filled, 0) <> coalesce(traded, 0)
    """,
)
