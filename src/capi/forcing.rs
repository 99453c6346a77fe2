//! Boundaries, friction, rain, sources and forces from C's arrays.

#![allow(clippy::too_many_arguments, reason = "plain arguments need no struct that Fortran would have to mirror")]

use std::ffi::{c_char, c_int};

use super::{
    Handle, change,
    codes::{BoundaryCode, Code, EdgeCode, Fault, FrictionCode, Outcome, SeriesFlag, SideCode, Status},
    model::cells,
    pointers::In,
    quantity::SUPPLIES,
};
use crate::{
    MacGrid, Real, Side,
    forcing::{
        Boundary, Culvert, DataEdge, EddyViscosity, Friction, Infiltration, Map, Rain, Region, Series, Source, Weir,
        Wind,
    },
};

fn pairs(first: (In<'_, f64>, &str), second: (In<'_, f64>, &str), count: usize) -> Outcome<Vec<(f64, f64)>> {
    let (first, second) = (first.0.slice(first.1, count)?, second.0.slice(second.1, count)?);
    Ok(first.iter().copied().zip(second.iter().copied()).collect())
}

pub(super) fn series(times: In<'_, f64>, values: In<'_, f64>, count: usize, flags: c_int) -> Outcome<Series> {
    let has = |flag: SeriesFlag| flags & flag as c_int != 0;
    // Extended and repeated exclude each other.
    if !(0..SeriesFlag::Extended as c_int | SeriesFlag::Repeated as c_int).contains(&flags) {
        return Err(Fault::new(Status::Value, format!("{flags} is no valid sum of {}* flags", SeriesFlag::PREFIX)));
    }
    if count == 1 {
        return Ok(values.slice("the series' values", 1)?[0].into());
    }
    let points = pairs((times, "the series' times"), (values, "the series' values"), count)?;
    let series = if has(SeriesFlag::Held) { Series::held(points) } else { Series::linear(points) }?;
    Ok(match (has(SeriesFlag::Extended), has(SeriesFlag::Repeated)) {
        (true, _) => series.extended(),
        (_, true) => series.repeated(),
        _ => series,
    })
}

pub(super) fn map<T: Real>(grid: &MacGrid, what: &'static str, values: In<'_, f64>, count: usize) -> Outcome<Map<T>> {
    Ok(match count {
        1 => T::of(values.slice(what, 1)?[0]).into(),
        _ => cells::<T>(grid, values.exactly(what, count, grid.shape().iter().product())?)?.into(),
    })
}

fn region(xy: In<'_, f64>, points: usize, radius: f64) -> Outcome<Region> {
    Ok(match xy.points("the region", points)? {
        &[[x, y]] => Region::circle(x, y, radius),
        corners => Region::polygon(corners),
    })
}

fn set_boundary(
    model: Handle<'_>,
    name: In<'_, c_char>,
    (side, from, to): (c_int, f64, f64),
    boundary: impl FnOnce(Side) -> Outcome<Boundary> + Send,
) -> c_int {
    change(model, |model| {
        let (name, is_whole) = (name.text("the name")?, [from, to] == [0.0; 2]);
        let boundary = match SideCode::of(side)? {
            SideCode::Edge if !is_whole => {
                return Err(Fault::new(
                    Status::Value,
                    format!("on the edge, from and to must be 0, not {from} and {to}"),
                ));
            }
            SideCode::Edge => {
                let undefined =
                    || Fault::new(Status::Order, format!("sw_define_edge has not been called for \"{name}\""));
                boundary(Side::West)?.on(model.edges.get(name).ok_or_else(undefined)?.clone())
            }
            side if is_whole => boundary(Side::ALL[side as usize])?,
            side => boundary(Side::ALL[side as usize])?.between(from, to),
        };
        Ok(with_stepper!(model, stepper => stepper.set_boundary(name, boundary))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_define_edge(
    model: Handle<'_>,
    name: In<'_, c_char>,
    part: c_int,
    xy: In<'_, f64>,
    points: usize,
) -> c_int {
    change(model, |model| {
        let edge = match EdgeCode::of(part)? {
            EdgeCode::Whole if points > 0 => {
                return Err(Fault::new(Status::Length, format!("the whole edge takes no points, but got {points}")));
            }
            EdgeCode::Whole => DataEdge::whole(),
            EdgeCode::Line => DataEdge::along(xy.points("the line", points)?),
            EdgeCode::Polygon => DataEdge::inside(Region::polygon(xy.points("the polygon", points)?)),
        };
        model.edges.insert(name.text("the name")?.to_owned(), edge);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_boundary(
    model: Handle<'_>,
    name: In<'_, c_char>,
    side: c_int,
    from: f64,
    to: f64,
    kind: c_int,
    times: In<'_, f64>,
    values: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    set_boundary(model, name, (side, from, to), |side| {
        let series = || series(times, values, count, flags);
        Ok(match BoundaryCode::of(kind)? {
            BoundaryCode::Wall | BoundaryCode::Open | BoundaryCode::Outfall if count > 0 => {
                return Err(Fault::new(
                    Status::Length,
                    format!("this kind of boundary takes no values, but got {count}"),
                ));
            }
            BoundaryCode::Wall => Boundary::wall(side),
            BoundaryCode::Open => Boundary::open(side),
            BoundaryCode::Outfall => Boundary::outfall(side),
            BoundaryCode::Wave => Boundary::wave(side, series()?),
            BoundaryCode::Level => Boundary::level(side, series()?),
            BoundaryCode::Reservoir => Boundary::reservoir(side, series()?),
            BoundaryCode::Discharge => Boundary::discharge(side, series()?),
        })
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_supercritical_inflow(
    model: Handle<'_>,
    name: In<'_, c_char>,
    side: c_int,
    from: f64,
    to: f64,
    times: In<'_, f64>,
    discharges: In<'_, f64>,
    depths: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    set_boundary(model, name, (side, from, to), |side| {
        let series = |values| series(times, values, count, flags);
        Ok(Boundary::supercritical_inflow(side, series(discharges)?, series(depths)?))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_normal_depth(
    model: Handle<'_>,
    name: In<'_, c_char>,
    side: c_int,
    from: f64,
    to: f64,
    slope: f64,
) -> c_int {
    set_boundary(model, name, (side, from, to), |side| Ok(Boundary::normal_depth(side, slope)))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_rating_curve(
    model: Handle<'_>,
    name: In<'_, c_char>,
    side: c_int,
    from: f64,
    to: f64,
    levels: In<'_, f64>,
    discharges: In<'_, f64>,
    count: usize,
) -> c_int {
    set_boundary(model, name, (side, from, to), |side| {
        Ok(Boundary::rating_curve(side, pairs((levels, "the levels"), (discharges, "the discharges"), count)?))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_source(
    model: Handle<'_>,
    name: In<'_, c_char>,
    xy: In<'_, f64>,
    points: usize,
    radius: f64,
    times: In<'_, f64>,
    discharges: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    change(model, |model| {
        let source = Source::new(region(xy, points, radius)?, series(times, discharges, count, flags)?);
        Ok(with_stepper!(model, stepper => stepper.set_source(name.text("the name")?, source))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_pump(
    model: Handle<'_>,
    name: In<'_, c_char>,
    intake_xy: In<'_, f64>,
    intake_points: usize,
    intake_radius: f64,
    outlet_xy: In<'_, f64>,
    outlet_points: usize,
    outlet_radius: f64,
    times: In<'_, f64>,
    discharges: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    change(model, |model| {
        let intake = region(intake_xy, intake_points, intake_radius)?;
        let outlet = region(outlet_xy, outlet_points, outlet_radius)?;
        let pump = Source::pump(intake, outlet, series(times, discharges, count, flags)?);
        Ok(with_stepper!(model, stepper => stepper.set_source(name.text("the name")?, pump))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_weir(
    model: Handle<'_>,
    name: In<'_, c_char>,
    xy: In<'_, f64>,
    crests: In<'_, f64>,
    points: usize,
    coefficient: f64,
) -> c_int {
    change(model, |model| {
        let weir = Weir::with_heights(xy.points("the line", points)?, crests.slice("the crests", points)?);
        let (name, weir) = (name.text("the name")?, weir.with_coefficient(coefficient));
        Ok(with_stepper!(model, stepper => stepper.set_weir(name, weir))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_gate(
    model: Handle<'_>,
    name: In<'_, c_char>,
    xy: In<'_, f64>,
    points: usize,
    coefficient: f64,
    times: In<'_, f64>,
    crests: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    change(model, |model| {
        let gate = Weir::new(xy.points("the line", points)?, series(times, crests, count, flags)?);
        Ok(
            with_stepper!(model, stepper => stepper.set_weir(name.text("the name")?, gate.with_coefficient(coefficient)))?,
        )
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_culvert(
    model: Handle<'_>,
    name: In<'_, c_char>,
    xy: In<'_, f64>,
    width: f64,
    height: f64,
    inverts: In<'_, f64>,
    invert_count: usize,
    manning: f64,
    entrance_loss: f64,
    one_way: c_int,
) -> c_int {
    change(model, |model| {
        let ends = xy.points("the ends", 2).map(|ends| [ends[0], ends[1]])?;
        let barrel =
            if width == 0.0 { Culvert::round(ends, height) } else { Culvert::rectangular(ends, width, height) };
        let mut culvert = barrel.with_manning(manning).with_entrance_loss(entrance_loss);
        if invert_count > 0 {
            let inverts = inverts.exactly("the list of inverts", invert_count, 2)?;
            culvert = culvert.with_inverts([inverts[0], inverts[1]]);
        }
        let culvert = if one_way == 0 { culvert } else { culvert.one_way() };
        Ok(with_stepper!(model, stepper => stepper.set_culvert(name.text("the name")?, culvert))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_remove(model: Handle<'_>, name: In<'_, c_char>) -> c_int {
    change(model, |model| {
        let name = name.text("the name")?;
        with_stepper!(model, stepper => stepper.remove(name))?;
        model.supplies.iter_mut().zip(SUPPLIES).filter(|supply| supply.1 == name).for_each(|supply| supply.0.clear());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_friction(model: Handle<'_>, law: c_int, roughness: In<'_, f64>, count: usize) -> c_int {
    change(model, |model| {
        with_stepper!(model, stepper => {
            let roughness = || map(stepper.grid(), "the roughness", roughness, count);
            let friction = match FrictionCode::of(law)? {
                FrictionCode::None => None,
                FrictionCode::Manning => Some(Friction::manning(roughness()?)),
                FrictionCode::Chezy => Some(Friction::chezy(roughness()?)),
                FrictionCode::DarcyWeisbach => Some(Friction::darcy_weisbach(roughness()?)),
            };
            Ok(stepper.set_friction(friction)?)
        })
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_rain(
    model: Handle<'_>,
    times: In<'_, f64>,
    rates: In<'_, f64>,
    count: usize,
    flags: c_int,
    pattern: In<'_, f64>,
    pattern_count: usize,
) -> c_int {
    change(model, |model| {
        let rate = (count > 0).then(|| series(times, rates, count, flags)).transpose()?;
        with_stepper!(model, stepper => {
            let rain = match rate {
                Some(rate) if pattern_count > 0 => {
                    Some(Rain::patterned(rate, map(stepper.grid(), "the pattern", pattern, pattern_count)?))
                }
                rate => rate.map(Rain::uniform),
            };
            Ok(stepper.set_rain(rain)?)
        })
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_infiltration(
    model: Handle<'_>,
    conductivity: In<'_, f64>,
    conductivity_count: usize,
    suction: In<'_, f64>,
    suction_count: usize,
    deficit: In<'_, f64>,
    deficit_count: usize,
) -> c_int {
    change(model, |model| {
        with_stepper!(model, stepper => {
            let map = |what, values, count| map(stepper.grid(), what, values, count);
            let conductivity = || map("the conductivity", conductivity, conductivity_count);
            let infiltration = match [conductivity_count, suction_count, deficit_count] {
                [0, 0, 0] => None,
                [_, 0, 0] => Some(Infiltration::constant(conductivity()?)),
                _ => Some(Infiltration::green_ampt(
                    conductivity()?,
                    map("the suction", suction, suction_count)?,
                    map("the moisture deficit", deficit, deficit_count)?,
                )),
            };
            Ok(stepper.set_infiltration(infiltration)?)
        })
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_coriolis(model: Handle<'_>, parameter: f64) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.set_coriolis(parameter))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_viscosity(model: Handle<'_>, constant: f64, smagorinsky: f64) -> c_int {
    let law =
        ([constant, smagorinsky] != [0.0; 2]).then(|| EddyViscosity::constant(constant).with_smagorinsky(smagorinsky));
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.set_viscosity(law))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_wind(
    model: Handle<'_>,
    times: In<'_, f64>,
    x_stresses: In<'_, f64>,
    y_stresses: In<'_, f64>,
    count: usize,
    flags: c_int,
    water_density: f64,
) -> c_int {
    change(model, |model| {
        let series = |values| series(times, values, count, flags);
        let wind = match count {
            0 => None,
            _ => Some(Wind::stress(series(x_stresses)?, series(y_stresses)?).with_water_density(water_density)),
        };
        Ok(with_stepper!(model, stepper => stepper.set_wind(wind))?)
    })
}
