"""The tables of a log. A change that an earlier release cannot read needs a new FORMAT and a migration."""

from sqlalchemy import REAL, Boolean, Column, ForeignKey, Integer, MetaData, Table, Text

FORMAT = 1  # PRAGMA user_version
APPLICATION_ID = 0x46544C47  # "FTLG"
IMPORT_ORIGIN = "import"  # how the origin of an imported session begins

metadata = MetaData()
sessions = Table(
    "sessions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("token", Text, nullable=False),
    Column("started_us", Integer, nullable=False),
    Column("ended_us", Integer),
    Column("dated", Boolean, nullable=False),
    Column("samples", Integer, nullable=False),
    Column("skid_toml", Text, nullable=False),
)
channels = Table(
    "channels",
    metadata,
    Column("session_id", ForeignKey("sessions.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("tag", Text, nullable=False),
    Column("unit", Text, nullable=False),
)
events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("session_id", ForeignKey("sessions.id"), nullable=False, index=True),
    Column("time_us", Integer, nullable=False),
    Column("kind", Text, nullable=False),
    Column("regulator", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("data", Text, nullable=False),
)
qualities = Table(
    "qualities",
    metadata,
    Column("code", Integer, primary_key=True),
    Column("name", Text, nullable=False),
)
# Every number that a session has had. Earlier releases ignore this table, so a format 1 log may lack it.
used_numbers = Table("used_numbers", metadata, Column("id", Integer, primary_key=True))


def samples_table(session: int, channel_count: int) -> Table:
    """A session's own table. Its time is the row id, so it needs no index and a seek is one look-up."""
    numbers = range(1, channel_count + 1)
    return Table(
        f"samples_{int(session)}",
        MetaData(),
        Column("time_us", Integer, primary_key=True),
        *(Column(f"v{number}", REAL) for number in numbers),
        *(Column(f"q{number}", Integer, nullable=False) for number in numbers),
    )
