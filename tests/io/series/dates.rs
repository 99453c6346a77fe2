//! The times of the rows.

use shallow_water::io::DateOrder;

use super::*;
use crate::encodings;

/// What every file here holds: 1.5 at 04:00 UTC, and 2.25 at 13:15.
const POINTS: [(f64, f64); 2] = [(0.0, 1.5), (33_300.0, 2.25)];

#[test]
fn every_form_of_a_date_reads_alike() {
    for (first, second) in [
        ("2016-07-06 04:00", "2016-07-06 13:15"),
        ("2016-07-06T04:00:00.000Z", "2016-07-06T13:15:00.000Z"),
        ("2016-07-06T14:00:00+10:00", "2016-07-06T23:15:00+10:00"),
        ("2016-07-06 00:00:00-0400", "2016-07-06 09:15:00-04"),
        ("2016-07-06 09:45 UTC+5:45", "2016-07-06 15:15 CEST"),
        ("2016/7/6 4:00", "2016/7/6 13:15"),
        ("06.07.2016 04:00", "06.07.16 13:15 Uhr"),
        ("06JUL2016 0400", "06JUL2016:13:15:00"),
        ("6-Jul-16 4:00 AM", "6-Jul-16 1:15 p.m."),
        ("Wed 06 Jul 2016 04:00:00 GMT", "July 6 2016 13:15"),
        ("05Jul2016 24:00 EDT", "06Jul2016 09:15 EDT"),
        ("2016-07-06 12:00 AM EDT", "2016-07-06 9:15 AM EDT"),
        ("20160706 0400", "20160706T131500Z"),
        ("2016070604", "201607061315"),
    ] {
        for file in [
            format!("time,q\n{first},1.5\n{second},2.25\n"),
            format!("{first};1,5\n{second};2,25"),
            format!("Station 5\n\nq\tDate\tnote\n1.5\t{first}\ta\n2.25\t{second}\t\n"),
            format!("Date,Flow\n\"{second}\",2.25\n\"{first}\",1.5\nEnd of the record\n"),
        ] {
            assert_eq!(flows(&file, |file| file).expect(&file), POINTS, "{file}");
        }
    }
}

#[test]
fn every_layout_of_an_agency_reads_alike() {
    for form in [
        "Date,Time (GMT),Flow\n2016/07/06,04:00,1.5\n2016/07/06,13:15,2.25\n",
        "Time,Date,Flow\n04:00,2016/07/06,1.5\n13:15,2016/07/06,2.25\n",
        "Date Time (EDT),Flow\n2016-07-06 00:00,1.5\n2016-07-06 09:15,2.25\n",
        "time_utc+2 flow\n2016-07-06 06:00 1,5\n2016-07-06 15:15 2,25\n",
        "2016-07-06 06:00 CEST 1.5\n2016-07-06 15:15 CEST 2.25\n",
        "# Date Time Flow\n2016-07-06 04:00 1.5\n2016-07-06 13:15 2.25\n",
        "Date Time Flow\n2016-07-06\t04:00\t1.5\n2016-07-06\t13:15\t2.25\n",
        "Date,Time,Flow\n2016-07-06,400,1.5\n2016-07-06,1315,2.25\n",
        "# retrieved: 2016-07-13 22:30:42 PDT\nDate,Flow\n2016-07-06 04:00,1.5\n2016-07-06 13:15,2.25\n",
        "measure,date,dateTime,value,quality\nx-flow,2016-07-06,2016-07-06T04:00:00,1.5,Good\nx-flow,2016-07-06,2016-07-06T13:15:00,2.25,Good\n",
        "#Station Number,410730\n#Unit Name,litres per second\n#Timestamp,Value,Quality Code,Interpolation Type\n\
         2016-07-06T14:00:00.000+10:00,1500,10,102\n2016-07-06T23:15:00.000+10:00,2250,10,102\n",
        "Datenbankabfrage:;\"13.07.2016 10:00\"\nZeitbezug:;MEZ\nOstwert:;693161;Nordwert:;5335716\n\n\
         Datum;\"Abfluss [m³/s]\";Prüfstatus\n\"2016-07-06 05:00\";1,5;Rohdaten\n\"2016-07-06 14:15\";2,25;Rohdaten\n",
        "# Time zone: UTC +10\nDate,410730\n2016-07-06 14:00,1.5\n2016-07-06 23:15,2.25\n",
        "Ordinate,Date / Time,RIVER\n,,FLOW\nUnits,,CMS\nType,,INST-VAL\n1,06JUL2016 0400,1.5\n2,06JUL2016 1315,2.25\n",
        "STATION_ID,SENSOR_NUMBER,DATE TIME,OBS DATE,VALUE,UNITS\nA,20,20160706 0400,20160706 0401,1500,L/S\nA,20,20160706 1315,20160706 1316,2250,L/S\n",
        "STATIONS_ID;MESS_DATUM;QN_8;Q;eor\n 44;201607060400; 3; 1.5;eor\n 44;201607061315; 3; 2.25;eor\n",
        "#YY  MM DD hh mm FLOW\n#yr  mo dy hr mn l/s\n2016 07 06 13 15 2250\n2016 07 06 04 00 1500\n",
        "Year,Month,Day,Hour,Minute,Flow\n2016,7,6,4,0,1.5\n2016,7,6,13,15,2.25\n",
        "Date (dd/mm/yyyy),Flow\n06/07/2016 04:00,1.5\n06/07/2016 13:15,2.25\n",
        "time (hours since 2016-07-01 00:00),q\n124,1.5\n133.25,2.25\n",
        "unix_time,q\n1467777600,1.5\n1467810900,2.25\n",
        "Time (min),q\n0,1.5\n555,2.25\n",
        "time,q\nh,m3/s\n0,1.5\n9.25,2.25\n",
        "Index,Hours,Flow\n1,0,1.5\n2,9.25,2.25\n",
        "Flow (l/s),Hours\n1500,0\n2250,9.25\n",
        "Flow,Quality,Date\n1.5,10,2016-07-06 04:00\n2.25,20,2016-07-06 13:15\n",
        "# STN,YYYYMMDD, HHMM,    Q\n  260,20160706,  400,  1.5\n  260,20160706, 1315, 2.25\n",
        "Min Index Flow\n0\t1\t1.5\n555\t2\t2.25\n",
        "0,1.5,2016-01-01\n33300,2.25,2016-01-02\n",
    ] {
        for file in encodings(form) {
            assert_eq!(flows(file, |file| file).expect(form), POINTS, "{form}");
        }
    }
}

#[test]
fn a_time_that_cannot_be_told_is_refused_until_an_option_settles_it() {
    type Remedy = fn(SeriesFile) -> SeriesFile;
    let cases: [(&str, &[&str], Remedy); 9] = [
        ("t,q\n06/07/2016 04:00,1.5\n06/07/2016 13:15,2.25", &["line 2", "date_order"], |file| {
            file.date_order(DateOrder::DayFirst)
        }),
        ("t,q\n7/6/16 4:00 AM,1.5\n7/6/16 1:15 PM,2.25", &["7/6/16", "date_order"], |file| {
            file.date_order(DateOrder::MonthFirst)
        }),
        ("t,q\n0:00,1.5\n9:15,2.25", &["line 2", "time_unit = \"h\""], |file| file.time_unit("h")),
        ("# time in hours\n0,1.5\n9.25,2.25", &["line 1", "time_unit"], |file| file.time_unit("hours")),
        ("date,q\n0,1.5\n33300,2.25", &["line 1", "time_unit = \"s\""], |file| file.time_unit("s")),
        ("date,q\n42557.166666667,1.5\n42557.552083333,2.25", &["time_unit"], |file| {
            file.time_unit("days since 1899-12-30")
        }),
        ("Time (IST),q\n2016-07-06 09:30,1.5\n2016-07-06 18:45,2.25", &["line 1", "`IST`", "zone = "], |file| {
            file.zone("Asia/Kolkata")
        }),
        ("t,q\n2016-07-06 12:00 CST,1.5\n2016-07-06 21:15 CST,2.25", &["line 2", "`CST`", "zone = "], |file| {
            file.zone("+08:00")
        }),
        ("2016,7,6,4,0,1.5\n2016,7,6,13,15,2.25", &["line 1", "column = "], |file| {
            (1..=5).fold(file, SeriesFile::time_column)
        }),
    ];
    let in_china = |file: SeriesFile| file.start(date("2016-07-06T12:00+08:00"));
    for (form, parts, remedy) in cases {
        let start = |file| if form.contains("CST") { in_china(file) } else { file };
        assert_refused(flows(form, start), parts);
        assert_eq!(flows(form, |file| remedy(start(file))).expect(form), POINTS, "{form}");
    }
}

#[test]
fn a_later_row_can_show_the_order_of_day_and_month() {
    for form in ["12/07/2016,1\n13/07/2016,2", "07/12/2016,1\n07/13/2016,2"] {
        assert_eq!(flows(form, |file| file.start(date("2016-07-12"))).unwrap(), [(0.0, 1.0), (86_400.0, 2.0)]);
    }
}

#[test]
fn a_faulty_date_is_refused_with_its_line() {
    for (form, parts) in [
        ("t,q\n2016-02-30,1\n2016-03-01,2", &["s.csv, line 2", "2016-02-30", "day of the calendar"][..]),
        ("t,q\n2O16-07-06,1\n2016-07-07,2\n2016-07-08,3", &["line 2", "2O16-07-06"]),
        ("2O16-07-06,1\n2016-07-07,2\n2016-07-08,3", &["line 1", "2O16-07-06"]),
        ("t,q\n2016-07-06 25:00,1", &["line 2", "25:00"]),
        ("t,q\n2016-07-06,1\nlogger changed\n2016-07-08,3", &["line 3", "logger changed"]),
        ("t,q\n2016-07-06,1\n2016-07-07,1\nTotal,2", &["line 4", "Total"]),
        ("t,q\n2016-07-06,1\n2016-07-08,1\n2016-07-07,2", &["line 4", "later than"]),
        ("t,q\n2016-07-06,1,5\n2016-07-07,2,5", &["line 2", "semicolons"]),
        ("t a b\n2016-07-06 1 2\n2016-07-07 3", &["line 3", "lacks a cell"]),
    ] {
        assert_refused(flows(form, |file| file), parts);
    }
    let folder = Folder::new();
    let file = SeriesFile::new(folder.write("s.csv", "2016-07-06T00:00Z,1"));
    assert_refused(file.read(Quantity::Length), &["line 1", "time.start"]);
    assert_refused(file.start(date("2016-07-06")).read(Quantity::Length), &["has a zone", "2016-07-06T00:00:00Z"]);
}

#[test]
fn the_hours_that_clocks_repeat_and_skip_are_counted() {
    let times = |rows: &str, start: &str| {
        let rows: String = rows.split('|').map(|row| format!("{row},1\n")).collect();
        Ok::<Vec<_>, _>(flows(rows, |file| file.start(date(start)))?.iter().map(|point| point.0 / 3600.0).collect())
    };
    let autumn = "2016-11-06 00:00|2016-11-06 01:00|2016-11-06 01:00|2016-11-06 02:00";
    assert_eq!(times(autumn, "2016-11-06 00:00 America/New_York").unwrap(), [0.0, 1.0, 2.0, 3.0]);
    assert_refused(times(autumn, "2016-11-06T00:00-04:00"), &["line 3", "summer time", "`zone`"]);
    assert_eq!(times("2016-11-06 01:00 EDT|2016-11-06 01:00 EST", "2016-11-06T05:00Z").unwrap(), [0.0, 1.0]);
    let rome = "2016-03-27T01:00+01:00[Europe/Rome]";
    assert_eq!(times("2016-03-27 01:00|2016-03-27 03:00", rome).unwrap(), [0.0, 1.0]);
    assert_refused(times("2016-03-27 01:00|2016-03-27 02:00", rome), &["line 2", "skip"]);
    assert_refused("2016-11-06 01:30 America/New_York".parse::<Date>(), &["twice"]);

    let (_, warnings) = read_as(Quantity::Length, "Time (LST/LDT),h\n2016-07-06,1", |file| file).unwrap();
    assert!(warnings.contains("read in UTC") && warnings.contains("zone = "), "{warnings}");
}

#[test]
fn a_date_is_shown_as_in_iso_8601() {
    for (text, seconds, shown) in [
        ("1989-09-20T04:00:00Z", 0.1 + 0.2, "1989-09-20T04:00:00.3Z"),
        ("2016-02-28 23:00 -03:30", 90_000.0, "2016-03-01T00:00:00-03:30"),
        ("1967-06-20 20:57", -60.0, "1967-06-20T20:56:00"),
    ] {
        assert_eq!(date(text).after(seconds).unwrap().to_string(), shown);
    }
    for text in ["06/07/2016", "6 Jul 16", "2016-07-06 Mars/Olympus", "04:00", ""] {
        assert!(text.parse::<Date>().is_err(), "{text}");
    }
    assert!([f64::NAN, 1e12, 1e300].iter().all(|&seconds| date("2016-07-06").after(seconds).is_err()));
}
