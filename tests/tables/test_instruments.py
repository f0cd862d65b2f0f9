"""Synthetic files in the layouts that instruments export. Each holds X and Y in the two columns named."""

import datetime
import io

import numpy as np
import pytest

import qlm_codegen as qlm

X = [10.0 + 2.5 * i for i in range(12)]
Y = [0.9125, 0.7431, 0.6052, 0.4988, 0.4017, 0.3306, 0.2714, 0.2195, 0.1803, 0.1462, 0.1198, 0.0975]
ELAPSED = [150.0 * i for i in range(12)]


def rows(pattern, comma=False):
    start = datetime.datetime(2024, 3, 14, 23, 45)
    lines = []
    for i, (x, y) in enumerate(zip(X, Y)):
        since = datetime.timedelta(seconds=ELAPSED[i])
        lines.append(pattern.format(x=x, y=y, i=i, n=i + 1, z=1 - y, at=start + since, since=since) + "\n")
    return "".join(lines).replace(".", "," if comma else ".")


WELLS = [f"{row}{column}" for row in "AB" for column in range(1, 7)]

SPECTROMETERS = {
    "fibre spectrometer": (
        "col1",
        "col2",
        "Data from lamp_01.txt Node\n\nDate: Thu Mar 14 10:12:45 CET 2024\nUser: lab\nSpectrometer: FLMS01\n"
        "Trigger mode: 0\nIntegration Time (sec): 1,000000E-1\nScans to average: 10\nBoxcar width: 2\n"
        "XAxis mode: Wavelengths\nNumber of Pixels in Spectrum: 12\n>>>>>Begin Spectral Data<<<<<\n"
        + rows("{x:.3f}\t{y}", comma=True),
    ),
    "uv-vis with a long footer": (
        "Wavelength",
        "Abs",
        "sample1,,\nWavelength (nm),Abs,\n"
        + rows("{x},{y},")
        + "\nsample1,\nCollection Time: 3/14/2024 10:12:45 AM\nInstrument  Cary 60\nInstrument Version  2.00\n"
        "Start (nm)  800.0\nStop (nm)  200.0\nUV-Vis Scan Rate (nm/min)  600.000\nUV-Vis Data Interval (nm)  1.00\n"
        "UV-Vis Ave. Time (sec)  0.1000\nBeam Mode  Dual Beam\nBaseline Correction  Off\n\nMethod Log :\n",
    ),
    "circular dichroism": (
        "col1",
        "col2",
        "TITLE\tbuffer\nDATA TYPE\t\nORIGIN\tJASCO\nDATE\t24/03/14\nTIME\t10:12:45\nXUNITS\tNANOMETERS\n"
        "YUNITS\tCD[mdeg]\nFIRSTX\t  10.0000\nLASTX\t  37.5000\nNPOINTS\t     12\nFIRSTY\t  0.9125\n"
        "MAXY\t  0.9125\nMINY\t  0.0975\nXYDATA\n"
        + rows("{x:.4f}\t{y}")
        + "\n##### Extended Information\n[Comments]\nSample name\tbuffer\n\n[Measurement Information]\n"
        "Data pitch\t2.5 nm\nAccumulations\t3\nBandwidth\t1.00 nm\n",
    ),
    "padded names and units": (
        "Wave",
        "Sample",
        "\nIntegration time [ms]:  5,000\nAveraging Nr. [scans]: 10\nSmoothing Nr. [pixels]: 0\n"
        "Data measured with spectrometer [name]: 1607028U1\nWave   ;Sample   ;Dark     ;Reference\n"
        "[nm]   ;[counts] ;[counts] ;[counts] \n\n" + rows("{x:7.2f};{y:9.4f};    0.000;    0.000", True),
    ),
    "raman": ("Wave", "Intensity", "#Wave\t\t#Intensity\n" + rows("{x:f}\t{y:f}")),
    "raman map": ("Wave", "Intensity", "#X\t\t#Y\t\t#Wave\t\t#Intensity\n" + rows("1.5\t-2.5\t{x:f}\t{y:f}")),
    "sections": (
        "col1",
        "col2",
        "#Thorlabs FTS\n[SpectrumHeader]\n#Date;20240314\n#Time;10124500\n#IntegrationTime;10.0\n[Data]\n"
        + rows("{x:.9e};{y:.9e}")
        + "[EndOfFile]\n",
    ),
    "diffractometer": (
        "Angle",
        "Intensity",
        "[Measurement conditions]\nSample identification,\nAnode material,Cu\nK-Alpha1 wavelength,1.5405980\n"
        "K-Alpha2 wavelength,1.5444260\nRatio K-Alpha2/K-Alpha1,0.5\nGenerator voltage,45\nTube current,40\n"
        "h k l,0 0 0\nScan range,10.0,37.5\nScan step size,2.5\nNo. of points,12\n[Scan points]\n"
        "Angle, TimePerStep, Intensity, ESD\n" + rows("{x:.6f}, 29.07, {y}, 0.0100"),
    ),
    "starred keys": (
        "col1",
        "col2",
        '*RAS_DATA_START\n*RAS_HEADER_START\n*MEAS_SCAN_START "10.0000"\n*MEAS_SCAN_STEP "2.5000"\n'
        '*MEAS_SCAN_STOP "37.5000"\n*RAS_HEADER_END\n*RAS_INT_START\n'
        + rows("{x:.4f} {y} 1.0000")
        + "*RAS_INT_END\n*RAS_DATA_END\n",
    ),
    "fluorimeter with a peak list": (
        "nm",
        "Data",
        "Sample:\tdye\nScan speed:\t240 nm/min\n\nPeaks\nPeak #\tStart (nm)\tApex (nm)\tEnd (nm)\tHeight\n"
        "1\t10.0\t12.5\t20.0\t0.91\n2\t20.0\t22.5\t37.5\t0.33\n\nData Points\nnm\tData\n" + rows("{x}\t{y}"),
    ),
    "beamline": (
        "energy",
        "mutrans",
        "# XDI/1.0\n# Column.1: energy eV\n# Column.2: i0\n# Column.3: mutrans\n# ///\n# foil, room temperature\n"
        "#----------------\n#  energy  i0  mutrans\n" + rows("  {x:.4f}  1490{i:02d}.0  {y}"),
    ),
    "infrared": (
        "cm-1",
        "%T",
        "Created as New Dataset,Sample 012 By lab Date Thursday March 14 2024\ncm-1,%T\n" + rows("{x:.2f},{y}"),
    ),
}

OSCILLOSCOPES = {
    "settings beside the samples": (
        "col3",
        "col4",
        "".join(
            f"{key},,{line}"
            for key, line in zip(
                [
                    *("Record Length,1.2e+01", "Sample Interval,2.5e+00", "Trigger Point,0.0", ",", ","),
                    *("Source,CH1", "Vertical Units,V", "Vertical Scale,2.0e-01", ",", ",", ",", ","),
                ],
                rows("{x:.9f},{y:.5f},").splitlines(keepends=True),
            )
        ),
    ),
    "keys above": (
        "TIME",
        "CH1",
        "Model,MSO2024\nFirmware Version,1.56\n\nPoint Format,Y,\nHorizontal Units,S,\nHorizontal Scale,0.01,\n"
        "Sample Interval,2.5,\nRecord Length,12,\nProbe Attenuation,10,1\nVertical Units,V,V\n"
        "Vertical Offset,0,0\nVertical Scale,0.5,2\nLabel,,\nTIME,CH1,CH2\n" + rows("{x:.4e},{y},{z:.4f}"),
    ),
    "numbered channels": (
        "second",
        "col2",
        "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{x:+.6E},{y:+.6E},{z:+.6E}"),
    ),
    "segments": (
        "Time",
        "Ampl",
        "LECROYWS3024,12345,Waveform\nSegments,1,SegmentSize,12\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,14-Mar-2024 10:12:45,0                 \nTime,Ampl\n" + rows("{x},{y}"),
    ),
    "two channels and a gap": (
        "Time",
        "Channel A",
        "Time;Channel A;Channel B\n(ms);(V);(mV)\n\n" + rows("{x:.8f};{y:.8f};{z:.8f}", comma=True),
    ),
    "start and increment": (
        "X",
        "CH1",
        "X,CH1,Start,Increment,\nSequence,Volt,-6.000000e-03,1.000000e-05\n" + rows("{x},{y:e},"),
    ),
    "virtual instrument": (
        "X_Value",
        "Voltage",
        "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\n"
        "Date\t2024/03/14\nTime\t10:12:45,5\n***End_of_Header***\t\n\t\nChannels\t2\t\t\nSamples\t12\t12\t\n"
        "Date\t2024/03/14\t2024/03/14\t\nX_Dimension\tTime\tTime\t\nX0\t0,0000E+0\t0,0000E+0\t\n"
        "Delta_X\t2,500000\t2,500000\t\n***End_of_Header***\t\t\t\nX_Value\tVoltage\tVoltage_0\tComment\n"
        + rows("{x:f}\t{y:f}\t{z:f}", comma=True),
    ),
    "network analyser": (
        "freq",
        "ReS11",
        "!Date: Thu Mar 14 10:12:45 2024\n# Hz S RI R 50\n! freq ReS11 ImS11\n" + rows("{x} {y} {z:.4f}"),
    ),
    "network analyser csv": (
        "Freq",
        "S21",
        "!CSV A.01.01\n!Source: Standard\n\nBEGIN CH1_DATA\nFreq(Hz),S21(MAG)\n" + rows("{x},{y}") + "END\n\n",
    ),
}

PLATE_READERS = {
    "kinetic": (
        "Time",
        "A1",
        "Software Version\t3.11\n\nPlate Number\tPlate 1\nDate\t3/14/2024\nTime\t10:12:45 AM\n\nProcedure Details\n"
        "Start Kinetic\tRuntime 0:30:00 (HH:MM:SS), Interval 0:02:30, 13 Reads\n\n600\n\nTime\tT° 600\t"
        + "\t".join(WELLS)
        + "\n"
        + rows("{since}\t37.0\t{y}" + "\t0.085" * 10 + "\tOVRFLW")
        + "\nResults\n\t1\t2\t3\t4\t5\t6\n"
        + "".join(row + "\t1.5" * 6 + "\tMax V [600]\n" for row in "AB"),
    ),
    "blocks": (
        "Time",
        "A1",
        "##BLOCKS= 1\nPlate:\tPlate1\t1.3\tTimeFormat\tKinetic\tAbsorbance\tRaw\tFALSE\t12\t1650\t150\t\t\t1\t405\n"
        "Time\tTemperature(°C)\tA1\tA2\tA3\tA4\t\n"
        + rows("{since}\t25.00\t{y}\t0.04\t\t\t")
        + "\n~End\nOriginal Filename: run; Date Last Saved: 3/14/2024 10:12:45 AM\n",
    ),
    "wells as rows": (
        "Conc",
        "Raw Data",
        "User: lab,Path: C:\\Data,Test run no.: 512\nTest name: ELISA,Date: 14/03/2024,Time: 10:12:45\n\n"
        "Absorbance\n\nWell Row,Well Col,Content,Conc,Raw Data (450)\n" + rows("A,{n},Standard S{n},{x},{y}"),
    ),
}

POTENTIOSTATS = {
    "header count": (
        "time",
        "<I>",
        "EC-Lab ASCII FILE\nNb header lines : 12\n\nChronoamperometry\n\nElectrode surface area : 0,001 cm²\n"
        "Ns                  0                   1\nEi (V)              0,350               0,000\n"
        "ti (h:m:s)          0:00:30,0000        0:00:10,0000\nImax                pass                pass\n\n"
        "mode\tox/red\terror\tNs changes\ttime/s\tEwe/V\t<I>/mA\t(Q-Qo)/C\t\n"
        + rows("2\t1\t0\t0\t{x:.15E}\t3.5000000E-001\t{y:.7E}\t{z:.7E}", comma=True),
    ),
    "tagged": (
        "T",
        "Im",
        "EXPLAIN\nTAG\tCHRONOA\nTITLE\tLABEL\tChronoamperometry\tTest &Identifier\nDATE\tLABEL\t3/14/2024\tDate\n"
        "VSTEP1\tPOTEN\t5.00000E-001\tF\tStep 1 Voltage (V)\nTSTEP1\tQUANT\t3.00000E+001\tStep 1 Time (s)\n"
        "CURVE\tTABLE\t12\n\tPt\tT\tVf\tIm\tIERange\tOver\n\t#\ts\tV vs. Ref.\tA\t#\tbits\n"
        + rows("\t{i}\t{x}\t4.99E-001\t{y:.5E}\t9\t..........."),
    ),
    "results above": (
        "Time",
        "Current",
        "Mar. 14, 2024   10:12:45\nAmperometric i-t Curve\nInstrument Model:  CHI660E\n\nInit E (V) = 0.35\n"
        "Sample Interval (s) = 2.5\nSensitivity (A/V) = 1e-5\n\nSegment 1:\nEp = 0.251V\nip = -1.2e-5A\n\n"
        "Time/sec, Current/A\n\n" + rows("{x:.3e}, {y:.3e}"),
    ),
    "impedance": (
        "Freq",
        "Z'",
        "ZPLOT2 ASCII\n  Measured Data, Software:  3.5\n  Date:  03-14-2024\n  Data Points:  12\n"
        "  Freq(Hz)\tAmpl\tBias\tTime(Sec)\tZ'(a)\tZ''(b)\tGD\tErr\tRange\nEnd Comments\n"
        + rows("{x:E}\t1.0E-02\t0.0E+00\t{n}.5\t{y:E}\t-{z:E}\t0.0E+00\t0\t3"),
    ),
    "units for names": (
        "s",
        "µA",
        "Date and time:,2024-03-14 10:12:45\nNotes:\n,,\nChronoamperometry: CA i vs t\n"
        "Date and time measurement:,2024-03-14 10:10:00,\ns,µA\n" + rows("{x},{y}") + "\ufeff",
    ),
    "names in one quote": (
        "col1",
        "col3",
        '"Z60W Data File: Version 1.1"\n""\n0,2,0,1,0.1,100000\n12\n"  Freq (Hz)    Ampl     Z\'(a)    Z\'\'(b)"\n'
        + rows("{x},0.01,{y},-{z:.4f}"),
    ),
}

LOGGERS = {
    "date and time apart": (
        "Time",
        "LEVEL",
        "Serial_number:\n2041\nLocation:\nwell 3\nLEVEL\nUNIT: m\nOffset: 0.000000 m\nDate,Time,ms,LEVEL\n"
        + rows("{at:%d/%m/%Y},{at:%H:%M:%S},0,{y}"),
    ),
    "serial number in one row": (
        "Time",
        "Celsius",
        "Fridge,Time,Celsius(°C),Serial Number\n" + rows("{n},{at},{y}").replace("0.9125\n", "0.9125,010023456\n"),
    ),
    "serial monitor": (
        "t",
        "v",
        "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\nt,v\n" + rows("{x},{y}"),
    ),
    "magnetometer": (
        "Temperature",
        "Moment",
        "[Header]\n; VSM Data File\nINFO,12.3,SAMPLE_MASS\nDATATYPE,COMMENT,1\nDATATYPE,TIME,2\n[Data]\n"
        "Comment,Time Stamp (sec),Temperature (K),Moment (emu),Status (code),Map 01\n"
        + rows(",39194{i:02d}.5,{x},{y},,"),
    ),
    "thermal analyser": (
        "Temp.",
        "DSC",
        "#EXPORTTYPE:   ;DATA ALL\n#DECIMAL:   ;COMMA\n#SAMPLE MASS /mg:  ;10,5\n\n"
        "##Temp./°C;Time/min;DSC/(mW/mg)\n" + rows("{x:9.5f};{i}.00000;{y:.5f}", comma=True),
    ),
    "tensile tester": (
        "Extension",
        "Load",
        'Results Table 1\n,Width,Thickness\n,(mm),(mm)\n"1","10.0","2.0"\n\nTime,Extension,Load\n(s),(mm),(kN)\n'
        + rows('"{i}.0000","{x:.4f}","{y}"'),
    ),
}

FILES = SPECTROMETERS | OSCILLOSCOPES | PLATE_READERS | POTENTIOSTATS | LOGGERS


@pytest.mark.parametrize("name", FILES)
def test_an_instruments_file_needs_no_flags(name):
    x, y, text = FILES[name]
    table = qlm.read_table(io.BytesIO(text.encode()))
    np.testing.assert_allclose(table[y], Y)
    assert np.allclose(table[x], X) or any(np.allclose(table[x] * unit, ELAPSED) for unit in (1, 60))
