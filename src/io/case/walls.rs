//! Thin walls along the lines of a case.

use super::document::{Origin, Value};
use super::terrain::Terrain;
use crate::MacGrid;
use crate::io::Warning;
use crate::io::error::Result;

/// The lines of one `[[wall]]`, in metres.
#[derive(Clone, Debug)]
pub(super) struct Walls {
    origin: Origin,
    lines: Vec<Vec<[f64; 2]>>,
}

impl Walls {
    pub(super) fn read(value: &Value, terrain: &Terrain) -> Result<Self> {
        Ok(Self { origin: value.origin.clone(), lines: terrain.lines(&value.table(&["points"])?.require("points")?)? })
    }

    /// A file may reach beyond the terrain, so it is enough that one of its lines makes a wall.
    pub(super) fn put_up(&self, mut grid: MacGrid, warnings: &mut Vec<Warning>) -> Result<MacGrid> {
        let mut failures = Vec::new();
        for line in &self.lines {
            match grid.clone().with_wall_along(line) {
                Ok(walled) => grid = walled,
                Err(error) => failures.push(error),
            }
        }
        let (lost, count) = (failures.len(), self.lines.len());
        match failures.pop() {
            Some(error) if lost == count => return Err(self.origin.blame(error)),
            Some(_) => warnings
                .push(self.origin.warning(format!("{lost} of its {count} lines part no two cells, and are left out"))),
            None => {}
        }
        Ok(grid)
    }
}
