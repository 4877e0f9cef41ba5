def aff3ct_trace(points, ending=""):
    """Our own counts of a (128, 64) code, laid out as AFF3CT prints its own."""
    rule = "# " + "|".join(["-" * 10] * 7) + "||" + "-" * 21
    rows = [
        f"{p['x'] - 3.01:11.2f} |{p['x']:9.2f} |{p['frames']:9} |{p['bit_errors']:9} |"
        f"{p['frame_errors']:9} | {p['ber']:.2e} | {p['fer']:.2e} ||     1.00 | 00h00'00{ending}"
        for p in points
    ]
    return "\n".join(
        [
            "[metadata]",
            'command=aff3ct -C "POLAR" -K "64" -N "128" -m "2.0" -M "4.0"',
            "title=Their code",
            "",
            "[trace]",
            "#    ** Noise range          = 2 -> 4 dB",
            "#    ** Info. bits (K_info)  = 64",
            "#    ** Frame size (N)       = 128",
            "#    ** Bits per symbol      = 1",
            "#   Bit Error Rate (BER) and Frame Error Rate (FER)   ||  Global throughput",
            rule,
            "#  Es/N0 |  Eb/N0 |  FRA |  BE |  FE |  BER |  FER ||  SIM_THR |  ET/RT",
            "#   (dB) |   (dB) |      |     |     |      |      ||   (Mb/s) | (hhmmss)",
            rule,
            *rows,
            "# End of the simulation.",
        ]
    )
