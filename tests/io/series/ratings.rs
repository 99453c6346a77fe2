//! Rating curves from files.

use shallow_water::io::RatingFile;

use super::*;

fn curve(content: &str, options: impl FnOnce(RatingFile) -> RatingFile) -> Result<Vec<(f64, f64)>, Error> {
    let folder = Folder::new();
    let (curve, warnings) = options(RatingFile::new(folder.write("r.csv", content))).read()?;
    assert_eq!(warnings, []);
    Ok(curve)
}

#[test]
fn every_form_of_a_rating_reads_alike() {
    let expected = [(10.5, 0.0), (11.0, 2.5)];
    for form in ["0.5,0\n1,2.5", "Q;W [cm]\n0;50\n2,5;100", "No,Stage (m),Area (m2),Flow (l/s)\n1,0.5,3,0\n2,1,7,2500"]
    {
        assert_points(&curve(form, |file| file.datum(10.0)).expect(form), &expected);
    }
    let unnamed = "a,b,c\n0,9,50\n2500,9,100";
    assert_refused(curve(unnamed, |file| file), &["line 2", "level_column"]);
    assert_points(&curve(unnamed, |file| file.columns("c", 1).units("cm", "l/s").datum(10.0)).unwrap(), &expected);
    assert_refused(curve("h,q\n1,1\n1,2", |file| file), &["r.csv, line 3", "the level"]);
    assert_refused(curve("h,q\n1,3\n2,2", |file| file), &["line 3", "the discharge"]);
    assert_refused(curve("h,q\n1,3\n2,-", |file| file), &["line 3", "`-`"]);
    assert_refused(curve("h,q\n1,3", |file| file), &["second row"]);
}

#[test]
fn a_logarithmic_rating_follows_its_power_laws() {
    // 10 (h − 1)³ up to 3 ft, and 80 (h − 2)² above.
    let file = "# //RATING EXPANSION=\"logarithmic\"\n# //RATING OFFSET1=1.0E+00\n# //RATING BREAKPOINT1=3.0\n\
                # //RATING OFFSET2=2.0\n# //RATING_INDEP PARAMETER=\"Gage height IN feet\"\n\
                # //RATING_DEP PARAMETER=\"Discharge IN cfs\"\nINDEP\tDEP\tSTOR\n16N\t16N\t1S\n2\t10\t*\n3\t80\t*\n7\t2000\t*\n";
    let rating = Series::linear(curve(file, |file| file).unwrap()).unwrap();
    for stage in (200..=700).map(|hundredths| f64::from(hundredths) / 100.0) {
        let law = if stage < 3.0 { 10.0 * (stage - 1.0).powi(3) } else { 80.0 * (stage - 2.0).powi(2) };
        assert!((rating.value(stage * FOOT) / (law * CFS) - 1.0).abs() < 1e-3, "at {stage} ft");
    }
    assert_eq!(curve(&file.replace("logarithmic", "linear"), |file| file).unwrap().len(), 3);
    assert_refused(curve(&file[file.find("INDEP\t").unwrap()..], |file| file), &["INDEP", "level_unit"]);
}
