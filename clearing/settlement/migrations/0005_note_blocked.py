from django.db import migrations

TODAY = """
    (SELECT (CASE WHEN sandbox IS NOT TRUE THEN clock_timestamp()
                  WHEN running THEN market_time + greatest(clock_timestamp() - wall_time, '0')
                  ELSE market_time END AT TIME ZONE 'America/Sao_Paulo')::date
     FROM (SELECT) always LEFT JOIN timekeeping_clock ON true)
"""
# It runs only where `blocked` changes, so deliveries and settlement pay nothing for it.
NOTE = [
    f"""
    CREATE FUNCTION settlement_note_blocked() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        INSERT INTO settlement_blockedbefore (holding_id, date, blocked)
        VALUES (OLD.id, {TODAY}, OLD.blocked) ON CONFLICT DO NOTHING;
        RETURN NULL;
    END $$
    """,
    """
    CREATE TRIGGER note_blocked AFTER UPDATE OF blocked ON custody_holding
    FOR EACH ROW WHEN (OLD.blocked <> NEW.blocked) EXECUTE FUNCTION settlement_note_blocked()
    """,
]
MARK_UPGRADE = f"""
    INSERT INTO settlement_blockedbefore (date, blocked)
    SELECT {TODAY}, 0 WHERE EXISTS (SELECT FROM custody_holding)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0004_adjustments_and_blocks"),
        ("timekeeping", "0002_failures_and_outages"),
    ]

    operations = [
        migrations.RunSQL(NOTE, "DROP FUNCTION settlement_note_blocked CASCADE"),
        migrations.RunSQL(MARK_UPGRADE, migrations.RunSQL.noop, elidable=True),
    ]
