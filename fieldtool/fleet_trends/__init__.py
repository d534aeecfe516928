"""Many sessions of many regulators: their history, trend and forecast.

members -> periods (the diagnosis of each month or visit) -> days -> indicators -> trend, forecast -> outlook
"""
