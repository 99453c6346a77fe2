//! BMI through its struct of function pointers, against the specification.

use std::{
    ffi::{CStr, CString, c_char, c_int},
    mem::{MaybeUninit, offset_of},
};

use super::checkpoint;
use crate::capi::{
    bmi::{Bmi, handle, register_bmi},
    model::Model,
    pointers::{In, Out},
};

const DEPTH: &CStr = c"land_surface_water__depth";
const LEVEL: &CStr = c"land_surface_water_surface__elevation";
const BED: &CStr = c"land_surface__elevation";
const U: &CStr = c"land_surface_water_flow__x_component_of_velocity";
const V: &CStr = c"land_surface_water_flow__y_component_of_velocity";
const MANNING: &CStr = c"land_surface_water_flow__manning_n_parameter";
const RAIN: &CStr = c"atmosphere_water__rainfall_volume_flux";
const INFLOW: &CStr = c"land_surface_water_source__volume_flow_rate";

/// 3 × 4 cells of 2 m × 5 m from (100, 200). The file's rows run from the north.
const TERRAIN: &str = "ncols 3\nnrows 4\nxllcorner 100\nyllcorner 200\ndx 2\ndy 5\n\
                       0.9 1.0 1.1\n0.6 0.7 0.8\n0.3 0.4 0.5\n0.0 0.1 0.2\n";
const RIVER: &str = "initial.level = 0.75\nfriction.manning = 0.037\n\
                     [[boundary]]\nside = 'north'\nkind = 'discharge'\nvalue = 0.4\n\
                     [[boundary]]\nside = 'west'\nkind = 'open'\n";

struct Host(Bmi);

macro_rules! call {
    ($host:ident.$function:ident($($argument:expr),*)) => { ($host.0.$function)(Some(&mut $host.0) $(, $argument)*) };
}

/// What a function writes through its last argument, which must be exactly `$len` values.
macro_rules! written {
    ($host:ident.$function:ident($($argument:expr),*), $len:expr) => {{
        let (len, guard): (usize, _) = ($len, (-77i8).into());
        let mut buffer = vec![guard; len + 2];
        assert_eq!(call!($host.$function($($argument,)* Out::of(&mut buffer[1..]))), 0);
        assert!([buffer[0], buffer[len + 1]] == [guard; 2] && !buffer[1..=len].contains(&guard));
        buffer[1..=len].to_vec()
    }};
}

macro_rules! text {
    ($host:ident.$function:ident($($argument:expr),*)) => {{
        let mut buffer = [1; 2048];
        assert_eq!(call!($host.$function($($argument,)* Out::of(&mut buffer))), 0);
        terminated(&buffer).into_string().unwrap()
    }};
}

fn terminated(buffer: &[c_char]) -> CString {
    CStr::from_bytes_until_nul(&buffer.iter().map(|&letter| letter as u8).collect::<Vec<_>>()).unwrap().to_owned()
}

impl Host {
    fn registered() -> Self {
        let mut bmi = MaybeUninit::<Bmi>::uninit();
        // SAFETY: both have the layout of a pointer, and the call fills the whole struct.
        unsafe {
            register_bmi(std::mem::transmute::<*mut Bmi, Out<'_, Bmi>>(bmi.as_mut_ptr()));
            Self(bmi.assume_init())
        }
    }

    fn new(keys: &str) -> Self {
        let (folder, mut host) = (tempfile::tempdir().unwrap(), Self::registered());
        let path = folder.path().join("case.toml");
        std::fs::write(folder.path().join("bed.asc"), TERRAIN).unwrap();
        std::fs::write(&path, format!("terrain.bed = 'bed.asc'\ntime.end = 30\n{keys}")).unwrap();
        let path = CString::new(path.to_str().unwrap()).unwrap();
        assert_eq!(call!(host.initialize(path.as_c_str().into())), 0, "{:?}", host.model().last_error);
        host
    }

    fn model(&mut self) -> &mut Model {
        handle(Some(&mut self.0)).unwrap()
    }

    fn names(&mut self, inputs: bool) -> Vec<CString> {
        let host = self;
        let count =
            if inputs { written!(host.get_input_item_count(), 1) } else { written!(host.get_output_item_count(), 1) };
        let mut buffers = vec![[1; 2048]; count[0] as usize];
        let places: Vec<_> = buffers.iter_mut().map(|buffer| Out::of(buffer)).collect();
        let function = if inputs { host.0.get_input_var_names } else { host.0.get_output_var_names };
        assert_eq!(function(Some(&mut host.0), In::of(&places)), 0);
        buffers.iter().map(|buffer| terminated(buffer)).collect()
    }

    fn get(&mut self, name: &CStr) -> Vec<f64> {
        let host = self;
        written!(host.get_value(name.into()), written!(host.get_var_nbytes(name.into()), 1)[0] as usize / 8)
    }

    fn set(&mut self, name: &CStr, values: &[f64]) {
        assert_eq!(call!(self.set_value(name.into(), In::of(values))), 0);
    }

    fn pointer(&mut self, name: &CStr) -> Shared {
        let mut pointer = [std::ptr::null_mut()];
        assert_eq!(call!(self.get_value_ptr(name.into(), Out::of(&mut pointer))), 0);
        Shared(pointer[0], self.get(name).len())
    }

    fn run(&mut self, time: f64) {
        assert_eq!(call!(self.update_until(time)), 0);
    }

    fn time(&mut self) -> f64 {
        written!(self.get_current_time(), 1)[0]
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        assert_eq!((call!(self.finalize()), self.0.data.is_null()), (0, true));
    }
}

struct Shared(*mut f64, usize);

impl Shared {
    fn read(&self) -> Vec<f64> {
        // SAFETY: every test keeps its host for longer than its pointers.
        unsafe { std::slice::from_raw_parts(self.0, self.1) }.to_vec()
    }

    fn write(&self, index: usize, value: f64) {
        assert!(index < self.1);
        // SAFETY: as for `read`.
        unsafe { self.0.add(index).write(value) };
    }
}

#[test]
fn the_struct_has_the_order_of_the_standard_header() {
    macro_rules! offsets {
        ($($member:ident)*) => { [$(offset_of!(Bmi, $member) / size_of::<usize>()),*] };
    }
    let offsets = offsets!(
        data initialize update update_until finalize
        get_component_name get_input_item_count get_output_item_count get_input_var_names get_output_var_names
        get_var_grid get_var_type get_var_units get_var_itemsize get_var_nbytes get_var_location
        get_current_time get_start_time get_end_time get_time_units get_time_step
        get_value get_value_ptr get_value_at_indices set_value set_value_at_indices
        get_grid_rank get_grid_size get_grid_type get_grid_shape get_grid_spacing get_grid_origin
        get_grid_x get_grid_y get_grid_z get_grid_node_count get_grid_edge_count get_grid_face_count
        get_grid_edge_nodes get_grid_face_edges get_grid_face_nodes get_grid_nodes_per_face
    );
    assert!(offsets.into_iter().eq(0..42) && size_of::<Bmi>() == 42 * size_of::<usize>());
    assert!(register_bmi(Out::NULL).is_null());
}

#[test]
fn update_until_lands_exactly() {
    for keys in [RIVER, "", &format!("time.step = 0.3\n{RIVER}"), &format!("numerics.precision = 'f32'\n{RIVER}")] {
        let mut host = Host::new(keys);
        for time in [10.0, 25.0, 25.0, 25.1, 31.0] {
            host.run(time);
            assert_eq!(host.time(), time);
        }
        assert_eq!((call!(host.update_until(5.0)), host.time()), (1, 31.0));
    }
}

#[test]
fn update_advances_by_the_time_step_and_stops_on_the_end_time() {
    for (keys, first) in
        [(RIVER, None), ("", Some(1.0)), ("time.step = 0.3", Some(0.3)), ("time.max_step = 7", Some(7.0))]
    {
        let mut host = Host::new(keys);
        assert_eq!([written!(host.get_start_time(), 1), written!(host.get_end_time(), 1)], [[0.0], [30.0]]);
        assert_eq!(text!(host.get_time_units()), "s");
        assert!(first.is_none_or(|first| written!(host.get_time_step(), 1) == [first]));
        while host.time() < 30.0 {
            let (before, step) = (host.time(), written!(host.get_time_step(), 1)[0]);
            assert!(step > 1e-6);
            assert_eq!((call!(host.update()), host.time() - before), (0, step));
        }
        assert_eq!(host.time(), 30.0);
    }
}

#[test]
fn grids_put_y_before_x() {
    let mut host = Host::new(RIVER);
    for (name, id, [ny, nx], [y, x]) in
        [(DEPTH, 0, [4, 3], [202.5, 101.0]), (U, 1, [4, 4], [202.5, 100.0]), (V, 2, [5, 3], [200.0, 101.0])]
    {
        assert_eq!(written!(host.get_var_grid(name.into()), 1), [id]);
        assert_eq!(
            (text!(host.get_grid_type(id)), written!(host.get_grid_rank(id), 1)[0]),
            ("uniform_rectilinear".into(), 2)
        );
        assert_eq!(written!(host.get_grid_shape(id), 2), [ny, nx]);
        assert_eq!([written!(host.get_grid_size(id), 1), written!(host.get_grid_node_count(id), 1)], [[ny * nx]; 2]);
        assert_eq!(
            [written!(host.get_grid_spacing(id), 2), written!(host.get_grid_origin(id), 2)],
            [[5.0, 2.0], [y, x]]
        );
        let line = |from: f64, step: f64, count| (0..count).map(|k| from + step * f64::from(k)).collect::<Vec<_>>();
        assert_eq!(written!(host.get_grid_x(id), nx as usize), line(x, 2.0, nx));
        assert_eq!(written!(host.get_grid_y(id), ny as usize), line(y, 5.0, ny));
        assert_eq!(call!(host.get_grid_z(id, Out::of(&mut [0.0]))), 1);
        assert_eq!(call!(host.get_grid_edge_count(id, Out::of(&mut [0]))), 1);
    }
    assert_eq!(host.get(BED), [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1]);
    let mut picked = [0.0; 3];
    assert_eq!(call!(host.get_value_at_indices(BED.into(), Out::of(&mut picked), In::of(&[11, 3, 1]), 2)), 0);
    assert_eq!(picked, [1.1, 0.3, 0.0]);
}

#[test]
fn every_variable_writes_exactly_its_bytes_and_its_pointer_stays_current() {
    let mut host = Host::new(RIVER);
    let names = [host.names(true), host.names(false)].concat();
    let pointers: Vec<_> = names.iter().map(|name| host.pointer(name)).collect();
    let first = host.get(DEPTH);
    for _ in 0..3 {
        assert_eq!(call!(host.update()), 0);
        let seen: Vec<_> = pointers.iter().map(Shared::read).collect();
        for ((name, pointer), seen) in names.iter().map(CString::as_c_str).zip(&pointers).zip(seen) {
            assert_eq!((seen, pointer.0), (host.get(name), host.pointer(name).0), "{name:?}");
            let grid = written!(host.get_var_grid(name.into()), 1)[0];
            assert_eq!(written!(host.get_grid_size(grid), 1), [pointer.1 as c_int]);
            assert_eq!(
                [text!(host.get_var_type(name.into())), text!(host.get_var_location(name.into()))],
                ["double", "node"]
            );
            assert_eq!(written!(host.get_var_itemsize(name.into()), 1), [8]);
        }
    }
    assert_ne!(host.get(DEPTH), first);
    assert_eq!([DEPTH, U, INFLOW].map(|name| text!(host.get_var_units(name.into()))), ["m", "m s-1", "m3 s-1"]);
}

#[test]
fn setting_what_is_there_changes_no_bit() {
    for keys in [RIVER, &format!("numerics.precision = 'f32'\n{RIVER}")] {
        let (mut quiet, mut busy) = (Host::new(keys), Host::new(keys));
        for time in [0.0, 2.0, 4.0, 6.0] {
            [&mut quiet, &mut busy].into_iter().for_each(|host| host.run(time));
            for name in busy.names(true) {
                let values = busy.pointer(&name).read();
                busy.set(&name, &values);
            }
        }
        assert!(checkpoint(quiet.model()) == checkpoint(busy.model()));
    }
}

#[test]
fn setting_one_value_leaves_all_others() {
    let mut host = Host::new(RIVER);
    host.run(3.0);
    assert!(host.get(V)[12..].iter().any(|&v| v < 0.0), "water must be crossing the north side");
    let inputs = host.names(true);
    for (changed, name) in inputs.iter().enumerate() {
        let mut expected: Vec<_> = inputs.iter().map(|name| host.get(name)).collect();
        expected[changed][5] = 0.0625;
        assert_eq!(call!(host.set_value_at_indices(name.as_c_str().into(), In::of(&[5]), 1, In::of(&[0.0625]))), 0);
        assert_eq!(inputs.iter().map(|name| host.get(name)).collect::<Vec<_>>(), expected, "{name:?}");
    }
}

#[test]
fn roughness_that_is_read_and_set_again_gives_the_same_run() {
    for seed in 1..40 {
        let rough: Vec<_> = (0..12).map(|k| 0.01 + 0.001 * f64::from(12 * seed + k).sqrt()).collect();
        let (mut direct, mut copied) = (Host::new(RIVER), Host::new(RIVER));
        direct.set(MANNING, &rough);
        copied.set(MANNING, &direct.get(MANNING));
        [&mut direct, &mut copied].into_iter().for_each(|host| host.run(3.0));
        assert_eq!(direct.get(U), copied.get(U));
        assert!(direct.get(MANNING).iter().zip(rough).all(|(read, set)| (read / set - 1.0).abs() < 1e-15));
    }
}

#[test]
fn writing_through_a_pointer_is_setting() {
    let (mut setter, mut writer) = (Host::new(RIVER), Host::new(RIVER));
    let (inputs, level) = (writer.names(true), writer.pointer(LEVEL));
    let pointers: Vec<_> = inputs.iter().map(|name| writer.pointer(name)).collect();
    [&mut setter, &mut writer].into_iter().for_each(|host| host.run(2.0));
    for (name, pointer) in inputs.iter().zip(&pointers) {
        pointer.write(5, 0.0625);
        setter.set(name, &pointer.read());
    }
    assert_eq!((writer.get(LEVEL)[5], level.read()[5]), (0.125, 0.125));
    [&mut setter, &mut writer].into_iter().for_each(|host| host.run(4.0));
    assert!(checkpoint(setter.model()) == checkpoint(writer.model()));

    // A bad value is reported once, and costs neither the state nor the good value beside it.
    let (depth, before) = (writer.pointer(DEPTH), writer.get(DEPTH));
    depth.write(1, -1.0);
    pointers[1].write(0, 0.5);
    assert_eq!(call!(writer.update()), 1);
    assert!(writer.model().last_error.to_str().unwrap().contains("the depth is -1.0 at cell (1, 0)"));
    assert_eq!((writer.time(), depth.read(), writer.get(BED)[0]), (4.0, before, 0.5));
}

#[test]
fn the_hosts_water_arrives_on_dry_ground_on_top_of_the_cases() {
    let mut host = Host::new("rain.mm_per_hour = 36");
    host.set(RAIN, &[2e-5; 12]);
    host.pointer(INFLOW).write(10, 0.25);
    host.run(10.0);
    host.set(RAIN, &[0.0; 12]);
    host.set(INFLOW, &[0.0; 12]);
    host.run(20.0);
    let expected = 120.0 * (1e-5 * 20.0 + 2e-5 * 10.0) + 0.25 * 10.0;
    assert!((10.0 * host.get(DEPTH).iter().sum::<f64>() - expected).abs() < 1e-12);
    assert!(host.get(DEPTH)[0] > 0.01, "the inflow must have run downhill");
}

#[test]
fn misuse_fails_with_a_message() {
    let mut host = Host::registered();
    assert_eq!((text!(host.get_component_name()), host.names(true).len()), ("shallow-water".into(), 7));
    assert_eq!([call!(host.update()), call!(host.get_grid_size(0, Out::of(&mut [0]))), (host.0.update)(None)], [1; 3]);
    assert_eq!(call!(host.initialize(c"absent.toml".into())), 1);
    assert!(host.model().last_error.to_str().unwrap().contains("absent.toml"));

    let (mut host, one) = (Host::new(RIVER), In::of(&[1.0; 12]));
    let before = checkpoint(host.model());
    macro_rules! fails {
        ($($function:ident($($argument:expr),*) => $words:literal;)*) => {$(
            assert_eq!(call!(host.$function($($argument),*)), 1);
            assert!(host.model().last_error.to_str().unwrap().contains($words), $words);
        )*};
    }
    fails! {
        initialize(c"case.toml".into()) => "already";
        get_var_units(c"depth".into(), Out::of(&mut [0; 9])) => "no variable \"depth\"";
        get_grid_rank(3, Out::of(&mut [0])) => "no grid 3";
        get_value(DEPTH.into(), Out::NULL) => "null";
        set_value(LEVEL.into(), one) => "only be read";
        set_value_at_indices(DEPTH.into(), In::of(&[0, 12]), 2, one) => "index 12";
        set_value_at_indices(DEPTH.into(), In::of(&[-1]), 1, one) => "index -1";
        set_value_at_indices(DEPTH.into(), In::of(&[0]), -1, one) => "count is -1";
    }
    assert!(checkpoint(host.model()) == before);
}
