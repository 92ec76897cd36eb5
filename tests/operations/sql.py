import asyncpg

from app.db.url import connect_arguments


async def fetch_value(url, sql):
    connection = await asyncpg.connect(**connect_arguments(url))
    try:
        return await connection.fetchval(sql)
    finally:
        await connection.close()
