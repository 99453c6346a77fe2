//! The header and the Fortran module say what the code does. CI also compares their argument types.

use std::{collections::BTreeSet, fmt::Debug, fs, path::Path};

use crate::capi::codes::*;

const HEADER: &str = include_str!("../../../include/shallow_water.h");
const FORTRAN: &str = include_str!("../../../include/shallow_water.f90");

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn header_without_comments() -> String {
    HEADER.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect()
}

fn c_type(rust: &str) -> String {
    let pointee = |wrapper| rust.strip_prefix(wrapper)?.strip_suffix('>').map(c_type);
    let pointer = pointee("In<'_,").map(|to| format!("const {to}*")).or(pointee("Out<'_,").map(|to| to + "*"));
    pointer.unwrap_or_else(|| {
        match rust {
            "" => "void",
            "f64" => "double",
            "c_int" => "int",
            "c_char" => "char",
            "usize" => "size_t",
            "i64" => "int64_t",
            "u8" => "uint8_t",
            "*constc_char" => "const char*",
            "Bmi" => "struct Bmi",
            "Handle<'_>" | "Box<Model>" | "Option<Box<Model>>" => "sw_model*",
            other => panic!("no C type for {other}"),
        }
        .to_owned()
    })
}

/// The C prototypes, without spaces, of the functions exported below `folder`.
fn exported(folder: &Path) -> BTreeSet<String> {
    let mut prototypes = BTreeSet::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            prototypes.extend(exported(&path));
            continue;
        }
        for function in fs::read_to_string(path).unwrap().split("\n#[unsafe(no_mangle)]").skip(1) {
            let signature = squeezed(function.split_once(" fn ").unwrap().1.split_once('{').unwrap().0);
            let (name, rest) = signature.split_once('(').unwrap();
            let (arguments, result) = rest.split_once(')').unwrap();
            let arguments = arguments.replace("'_,", "'_;");
            let arguments = arguments.split(',').filter_map(|argument| argument.split_once(':'));
            let arguments: Vec<_> = arguments.map(|(name, kind)| c_type(&kind.replace(';', ",")) + name).collect();
            let arguments = if arguments.is_empty() { "void".to_owned() } else { arguments.join(",") };
            prototypes.insert(squeezed(&format!("{}{name}({arguments})", c_type(result.trim_start_matches("->")))));
        }
    }
    prototypes
}

#[test]
fn the_header_declares_exactly_the_exported_functions() {
    let declared = header_without_comments().split(';').filter(|item| item.contains('(')).map(squeezed).collect();
    let exported = exported(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/capi"));
    assert!(exported.len() > 40);
    assert_eq!(exported.symmetric_difference(&declared).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_fortran_module_binds_every_function() {
    let (header, fortran) = (header_without_comments(), squeezed(FORTRAN).replace('&', ""));
    let prototypes = header.split(';').filter_map(|item| item.split_once('(')).filter(|item| item.0.contains("sw_"));
    let last_word = |text: &str| text.rsplit([' ', '*']).next().unwrap().replace("void", "");
    let bindings: Vec<_> = prototypes
        .map(|(start, arguments)| {
            format!("{}({}bind(c)", last_word(start), arguments.split(',').map(last_word).collect::<Vec<_>>().join(","))
        })
        .collect();
    bindings.iter().for_each(|binding| assert!(fortran.contains(binding), "{binding}"));
    assert_eq!(fortran.matches("bind(c)").count(), bindings.len());
}

#[test]
fn the_constants_are_those_of_the_code() {
    fn of<C: Code + Debug>() -> Vec<String> {
        let shout = |letter: char| format!("{}{}", if letter.is_uppercase() { "_" } else { "" }, letter.to_uppercase());
        let name = |variant| format!("{variant:?}").chars().map(shout).collect::<String>();
        C::ALL.iter().map(|(variant, code)| format!("{}{}={code}", C::PREFIX, &name(variant)[1..])).collect()
    }
    let codes = [
        of::<Status>(),
        of::<AxisCode>(),
        of::<SideCode>(),
        of::<EdgeCode>(),
        of::<SchemeCode>(),
        of::<Precision>(),
        of::<Constant>(),
        of::<StepCode>(),
        of::<BoundaryCode>(),
        of::<FrictionCode>(),
        of::<SeriesFlag>(),
        of::<Quantity>(),
    ];
    let codes: BTreeSet<_> = codes.into_iter().flatten().collect();
    for text in [&header_without_comments(), FORTRAN] {
        let items = text.split(['{', '}', ',', ':', '\n']).map(squeezed);
        assert_eq!(items.filter(|item| item.starts_with("SW_")).collect::<BTreeSet<_>>(), codes);
    }
}
