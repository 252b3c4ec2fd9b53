"""One file, URL or DataFrame becomes a snapshot's rows: which kind is it, and is it new?"""
