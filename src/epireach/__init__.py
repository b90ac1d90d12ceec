"""Will an outbreak take off, when does it reach each place, and how large does it get?"""
