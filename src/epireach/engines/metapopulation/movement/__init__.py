"""Travel between places. The vector instructions of these engines are nearly all here."""
