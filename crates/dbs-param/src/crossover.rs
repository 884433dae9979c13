//! The validation of section 3.6.1.

use crate::grid::{FEWEST_SECTIONS, Grid};

/// The row and column of each cell in which neighbouring sections cross.
///
/// This is the half-space test, made at all four corners of each cell. One sign is required of the whole grid, that
/// of the directions it was projected along, so sections that swap entirely are caught too. The grid's corner cells
/// are exempt, since a smooth boundary makes them flat.
pub(crate) fn crossed_cells(grid: &Grid) -> Vec<[usize; 2]> {
    let [rows, columns] = grid.size;
    let is_crossed = |&[row, column]: &[usize; 2]| {
        let first = row * columns + column;
        let ring = [first, first + columns, first + columns + 1, first + 1];
        let mut sides = (0..4).map(|corner| {
            let [here, next, previous] = [0, 1, 3].map(|offset| ring[(corner + offset) % 4]);
            (grid.nodes[next] - grid.nodes[here])
                .cross(&(grid.nodes[previous] - grid.nodes[here]))
                .dot(&grid.normals[here])
        });
        sides.any(|side| side < 0.0) && !([0, rows - 2].contains(&row) && [0, columns - 2].contains(&column))
    };
    (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| [row, column])).filter(is_crossed).collect()
}

/// The grid without the inner rows (`axis` 0) or columns (`axis` 1) that bound a crossed cell, if half remain.
pub(crate) fn without_crossed_sections(grid: &Grid, axis: usize) -> Option<Grid> {
    let count = grid.size[axis];
    let mut kept = vec![true; count];
    crossed_cells(grid).iter().for_each(|cell| kept[cell[axis]..cell[axis] + 2].fill(false));
    kept[0] = true;
    kept[count - 1] = true;
    let mut size = grid.size;
    size[axis] = kept.iter().filter(|&&kept| kept).count();
    let remaining = (0..grid.nodes.len()).filter(|node| kept[[node / grid.size[1], node % grid.size[1]][axis]]);
    let (nodes, normals) = remaining.map(|node| (grid.nodes[node], grid.normals[node])).unzip();
    (size[axis] >= FEWEST_SECTIONS.max(count / 2)).then_some(Grid { size, nodes, normals })
}

#[cfg(test)]
mod tests {
    use nalgebra::{Point3, Vector3};

    use super::*;

    #[test]
    fn wholly_swapped_columns_are_found_and_removed() {
        let order = [0.0, 1.0, 2.0, 4.0, 3.0, 5.0, 6.0, 7.0];
        let nodes = (0..40).map(|node| Point3::new((node / 8) as f64, order[node % 8], 0.0)).collect();
        let grid = Grid { size: [5, 8], nodes, normals: vec![Vector3::z(); 40] };
        assert_eq!(crossed_cells(&grid), [[0, 3], [1, 3], [2, 3], [3, 3]]);
        let repaired = without_crossed_sections(&grid, 1).unwrap();
        assert_eq!(repaired.size, [5, 6]);
        assert!(crossed_cells(&repaired).is_empty());
    }
}
