"""A few dial readings, judged by the signs and the cause table that judge a log.

`trace` lays the readings out as rows. `given_answers` answers the signs that would need a run of samples.
"""
