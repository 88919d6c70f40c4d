"""Each module here is found automatically, and has:

router      an APIRouter, with one of `access.GUARDS` among its dependencies, or each route's
FOLLOWS     optional: a `live.Follow` for each topic that it wants to have in memory,
            beyond those of `followed`
PUBLISHES   optional: the topics to which it writes

A route that uses the database is a plain `def`, which runs in a thread. One that must answer while
the database hangs is `async def`.
"""
