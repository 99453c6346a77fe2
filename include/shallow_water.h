/* The C interface of shallow-water. docs/embedding.md shows how to build and link.
 *
 * Units are SI. Every function that returns an int returns a status: zero for success. A call that
 * fails changes nothing, except that a run keeps the steps that it had finished.
 *
 * Models share nothing. A model may move between threads, but only one may use it at a time. The
 * library copies what it is given and keeps no pointer. Names are UTF-8. Indices start at zero.
 *
 * Arrays run row by row from the south-west corner: cell (i, j) is at j * nx + i.
 *
 * A SERIES is `count` times and values, with SW_SERIES_* flags. One value is a constant, and `times`
 * may then be NULL.
 * A MAP is one value for each cell, or a single value for all.
 * A REGION is `points` pairs x, y. One point gives a disc of `radius` (0 for the cell that holds the
 * point). Three or more give a polygon, and `radius` is not read.
 * A STRETCH is the part of a side between the coordinates `from` and `to`; 0 and 0 is the whole side.
 * With SW_SIDE_EDGE, 0 and 0, it is what sw_define_edge has given for the boundary's name.
 */
#ifndef SHALLOW_WATER_H
#define SHALLOW_WATER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sw_model sw_model;

enum {
    SW_STATUS_OK = 0,
    SW_STATUS_NULL = 1,       /* A pointer is null. */
    SW_STATUS_LENGTH = 2,     /* An array has the wrong length. */
    SW_STATUS_VALUE = 3,      /* A value, place or name is refused, or a series ends too soon. */
    SW_STATUS_ORDER = 4,      /* The call comes too early or too late. */
    SW_STATUS_STEP = 5,       /* A step would leave a negative or non-finite value. */
    SW_STATUS_FILE = 6,       /* A file cannot be read or written, or a case is faulty. */
    SW_STATUS_CHECKPOINT = 7, /* A checkpoint is truncated, damaged, newer or from another model. */
    SW_STATUS_MEMORY = 8,     /* The grid does not fit in memory, or threads cannot start. */
    SW_STATUS_PANIC = 9       /* A bug in the library. Only sw_last_error and sw_free work now. */
};

enum { SW_AXIS_X = 0, SW_AXIS_Y = 1 };
enum { SW_SIDE_WEST = 0, SW_SIDE_EAST = 1, SW_SIDE_SOUTH = 2, SW_SIDE_NORTH = 3 };
enum { SW_SIDE_EDGE = 4 };
enum { SW_EDGE_WHOLE = 0, SW_EDGE_LINE = 1, SW_EDGE_POLYGON = 2 };
enum { SW_SCHEME_FIRST_ORDER = 0, SW_SCHEME_SECOND_ORDER = 1, SW_SCHEME_PAPER = 2 };
enum { SW_PRECISION_DOUBLE = 0, SW_PRECISION_SINGLE = 1 };
enum { SW_CONSTANT_GRAVITY = 0, SW_CONSTANT_DRY_DEPTH = 1, SW_CONSTANT_COURANT = 2 };
enum { SW_STEP_AUTOMATIC = 0, SW_STEP_AT_MOST = 1, SW_STEP_FIXED = 2 };
enum { SW_FRICTION_NONE = 0, SW_FRICTION_MANNING = 1, SW_FRICTION_CHEZY = 2, SW_FRICTION_DARCY_WEISBACH = 3 };

enum {
    SW_BOUNDARY_WALL = 0,      /* No series. */
    SW_BOUNDARY_OPEN = 1,      /* No series. Water and waves leave. */
    SW_BOUNDARY_WAVE = 2,      /* Open, with the level of an incoming wave. */
    SW_BOUNDARY_LEVEL = 3,     /* The level of the surface. */
    SW_BOUNDARY_DISCHARGE = 4, /* The total inflow in m3/s; negative draws water out. */
    SW_BOUNDARY_OUTFALL = 5,   /* No series. Water falls over the edge, and none comes in. */
    SW_BOUNDARY_RESERVOIR = 6  /* The level of still water beyond the side: the head is held. */
};

/* Add one of the first two to at most one of the last two. With neither of those, a run that goes
 * beyond the series is refused before it starts. */
enum {
    SW_SERIES_LINEAR = 0,   /* Straight lines between the points. */
    SW_SERIES_HELD = 1,     /* Each value holds until the next point. */
    SW_SERIES_EXTENDED = 2, /* The first and the last value hold for ever. */
    SW_SERIES_REPEATED = 4  /* The series repeats. */
};

/* Fields have nx * ny values, those on x-faces (nx + 1) * ny, and those on y-faces nx * (ny + 1).
 * In solid cells they read as zero, and what is written is ignored. */
enum {
    /* To read and write */
    SW_FIELD_DEPTH = 0,
    SW_FIELD_BED = 1,        /* The depth stays when the bed changes. */
    SW_FIELD_X_VELOCITY = 2, /* On x-faces; face (i, j) is west of cell (i, j). */
    SW_FIELD_Y_VELOCITY = 3, /* On y-faces; face (i, j) is south of cell (i, j). */
    SW_FIELD_MANNING_N = 4,  /* Zero without friction, NaN under another law. */
    SW_FIELD_RAINFALL = 5,   /* m/s on top of any other rain; account "host rainfall". */
    SW_FIELD_INFLOW = 6,     /* m3/s into each cell, or out of it; account "host inflow". */
    /* To read */
    SW_FIELD_LEVEL = 7,
    SW_FIELD_SPEED = 8,
    SW_FIELD_X_FLUX = 9,  /* m2/s on x-faces. */
    SW_FIELD_Y_FLUX = 10, /* m2/s on y-faces. */
    SW_FIELD_AREA = 11,
    SW_FIELD_INFILTRATED = 12, /* The depth that has soaked in. */
    /* To read after sw_track_envelopes */
    SW_FIELD_MAX_DEPTH = 13,
    SW_FIELD_MAX_LEVEL = 14,
    SW_FIELD_MAX_SPEED = 15,
    SW_FIELD_ARRIVAL_TIME = 16 /* NaN where no water has arrived. */
};

/* ---- The handle ---- */

/* The library's version, such as "0.1.0". */
const char *sw_version(void);

/* An empty model. Give it a grid and call sw_start, or call sw_start_case. */
sw_model *sw_new(void);

/* Frees a model and ends its threads. NULL is allowed. */
void sw_free(sw_model *model);

/* Why the last call that failed did so; empty if none has. Valid until the next failure or sw_free. */
const char *sw_last_error(sw_model *model);

/* 1, the default, works in the caller's thread. Otherwise the model starts this many threads of its
 * own, or one for each core if 0. Results do not depend on it. */
int sw_set_threads(sw_model *model, size_t threads);

/* ---- Before the start ---- */

/* Each of these two replaces the grid, with its solid cells and walls. */
int sw_set_uniform_grid(sw_model *model, size_t nx, size_t ny, double west, double east, double south, double north);
int sw_set_grid_edges(sw_model *model, const double *x, size_t x_count, const double *y, size_t y_count);

/* Makes solid each cell whose entry is not zero. */
int sw_remove_cells(sw_model *model, const int *solid, size_t count);

/* Joins the two sides normal to an axis. */
int sw_set_periodic(sw_model *model, int axis);

/* Puts thin walls on `count` faces normal to an axis, given as pairs i, j. */
int sw_add_walls(sw_model *model, int axis, const size_t *faces, size_t count);

/* Puts thin walls, without gaps, along the line through `points` pairs x, y. */
int sw_add_wall_along(sw_model *model, const double *xy, size_t points);

/* The default is first order in double precision. Arrays are doubles in either precision. */
int sw_set_scheme(sw_model *model, int scheme, int precision);
int sw_set_constant(sw_model *model, int constant, double value);

/* Starts at time zero with water at rest, walls all round and no forcing. */
int sw_start(sw_model *model, const double *bed, const double *depth, size_t count);

/* Starts an empty model from a case file. The case's outputs are not written. */
int sw_start_case(sw_model *model, const char *path);

/* ---- Forcing, at any time after the start. Using a name again replaces what had it. ---- */

/* Says which SW_EDGE_* part of the edge of the data SW_SIDE_EDGE stands for under this name: all that
 * no other boundary takes (`points` is 0), or the faces along a line or inside a polygon of `points`
 * pairs x, y. The place is checked, and takes effect, when the boundary is next set. */
int sw_define_edge(sw_model *model, const char *name, int part, const double *xy, size_t points);

/* A STRETCH, its SW_BOUNDARY_* kind, and a SERIES (`count` is 0 for a kind that has none). */
int sw_set_boundary(sw_model *model, const char *name, int side, double from, double to, int kind,
                    const double *times, const double *values, size_t count, int flags);

/* An inflow in m3/s that arrives at a known depth above the stretch's lowest bed: two SERIES. */
int sw_set_supercritical_inflow(sw_model *model, const char *name, int side, double from, double to,
                                const double *times, const double *discharges, const double *depths, size_t count,
                                int flags);

/* Water leaves as uniform flow down a positive slope. Friction must be set first. */
int sw_set_normal_depth(sw_model *model, const char *name, int side, double from, double to, double slope);

/* The outflow in m3/s follows the level. */
int sw_set_rating_curve(sw_model *model, const char *name, int side, double from, double to, const double *levels,
                        const double *discharges, size_t count);

/* A REGION and a SERIES in m3/s. A negative discharge takes no more than the cells hold. */
int sw_set_source(sw_model *model, const char *name, const double *xy, size_t points, double radius,
                  const double *times, const double *discharges, size_t count, int flags);

/* Moves water from one REGION to another, which gets exactly what was taken. */
int sw_set_pump(sw_model *model, const char *name, const double *intake_xy, size_t intake_points,
                double intake_radius, const double *outlet_xy, size_t outlet_points, double outlet_radius,
                const double *times, const double *discharges, size_t count, int flags);

/* A weir along a line of (x, y) pairs, with the level of its crest at each. Free flow is coefficient * H^1.5
 * per metre; 1.7 suits a broad crest. Its account's inflow passed to the line's right, and its outflow to the left. */
int sw_set_weir(sw_model *model, const char *name, const double *xy, const double *crests, size_t points,
                double coefficient);

/* A weir whose level crest follows a SERIES: a gate or a breach. */
int sw_set_gate(sw_model *model, const char *name, const double *xy, size_t points, double coefficient,
                const double *times, const double *crests, size_t count, int flags);

/* A culvert between two (x, y) pairs: a box, or with a width of 0 a pipe of that height. It has 2 inverts, or 0 for
 * the bed at each end. Its account's inflow passed from the first end, as all does if one_way is not 0. */
int sw_set_culvert(sw_model *model, const char *name, const double *xy, double width, double height,
                   const double *inverts, size_t invert_count, double manning, double entrance_loss, int one_way);

/* Removes a boundary, source, pump or structure. Its account stays. */
int sw_remove(sw_model *model, const char *name);

/* An SW_FRICTION_* law and a MAP of its roughness. */
int sw_set_friction(sw_model *model, int law, const double *roughness, size_t count);

/* A SERIES in m/s, times the MAP `pattern` unless `pattern_count` is 0. A `count` of 0 ends the rain. */
int sw_set_rain(sw_model *model, const double *times, const double *rates, size_t count, int flags,
                const double *pattern, size_t pattern_count);

/* Green and Ampt's law, from three MAPs. With the last two counts 0, the rate is `conductivity` in
 * m/s. With all three 0, infiltration ends. */
int sw_set_infiltration(sw_model *model, const double *conductivity, size_t conductivity_count,
                        const double *suction, size_t suction_count, const double *deficit, size_t deficit_count);

/* f = 2 Omega sin(latitude), in 1/s. */
int sw_set_coriolis(sw_model *model, double parameter);

/* An eddy viscosity in m2/s, and Smagorinsky's coefficient for more. With both 0, it ends. */
int sw_set_viscosity(sw_model *model, double constant, double smagorinsky);

/* Two SERIES in Pa, and the water's density in kg/m3. A `count` of 0 ends the wind. */
int sw_set_wind(sw_model *model, const double *times, const double *x_stresses, const double *y_stresses,
                size_t count, int flags, double water_density);

/* ---- Tracers ---- */

/* Sets a tracer, in place of any of that name: a MAP of its concentration, its diffusivity in m2/s
 * and its rate of decay in 1/s. */
int sw_set_tracer(sw_model *model, const char *name, const double *initial, size_t count, double diffusivity,
                  double decay);

/* A SERIES of the concentration in what a boundary, a source or "rain" brings. It is 0 until set. */
int sw_set_concentration(sw_model *model, const char *tracer, const char *account, const double *times,
                         const double *values, size_t count, int flags);

/* Writes the concentration of each cell. It is 0 in solid cells, and means nothing in dry ones. */
int sw_get_tracer(sw_model *model, const char *name, double *values, size_t count);

/* Writes 6 amounts: initial, current, entered, left, decayed, and what those do not explain. */
int sw_get_tracer_budget(sw_model *model, const char *name, double *amounts);

/* ---- Time ---- */

int sw_set_time(sw_model *model, double time);

/* How sw_step_toward and sw_run_until size their steps. SW_STEP_AUTOMATIC does not read `length`. */
int sw_set_time_step(sw_model *model, int kind, double length);

/* One step of exactly this length. */
int sw_step(sw_model *model, double length);

/* One step that goes no further than the time `end`. */
int sw_step_toward(sw_model *model, double end);

/* Steps until the time is exactly `end`. */
int sw_run_until(sw_model *model, double end);

int sw_get_time(sw_model *model, double *time);
int sw_get_steps(sw_model *model, int64_t *steps);

/* The length that the next automatic step aims at; infinite while nothing limits it. */
int sw_get_automatic_step(sw_model *model, double *length);

/* ---- State and results ---- */

/* The number of a field's values in x and in y. */
int sw_get_shape(sw_model *model, int field, size_t *nx, size_t *ny);

int sw_get_field(sw_model *model, int field, double *values, size_t count);

/* Leaves the other fields as they are. After the first step, the account "edit" books a change of volume. */
int sw_set_field(sw_model *model, int field, const double *values, size_t count);

/* Keeps the extremes of every step. Speed counts where the water is deeper than `speed_depth`, and
 * water has arrived once it is deeper than `arrival_depth`. */
int sw_track_envelopes(sw_model *model, double speed_depth, double arrival_depth);

/* Writes 4 values of the cell that holds the point: depth, level, u and v. */
int sw_get_reading(sw_model *model, double x, double y, double *reading);

/* Writes 5 volumes: initial, current, entered, left, and what those do not explain (round-off). */
int sw_get_budget(sw_model *model, double *volumes);

/* Writes 3 volumes of a boundary, a source, "rain", "infiltration" or "edit": entered, left, and
 * asked for but not found. */
int sw_get_account(sw_model *model, const char *name, double *volumes);

/* ---- Checkpoints. Restore into a model that has been set up as the saved one was. ---- */

/* The file is replaced whole or not at all. */
int sw_save_checkpoint(sw_model *model, const char *path);
int sw_restore_checkpoint(sw_model *model, const char *path);

/* Sets `size` even if the buffer is too small. With NULL and a `capacity` of 0 it does only that. */
int sw_save_checkpoint_bytes(sw_model *model, uint8_t *bytes, size_t capacity, size_t *size);
int sw_restore_checkpoint_bytes(sw_model *model, const uint8_t *bytes, size_t size);

/* ---- The Basic Model Interface 2.0 ---- */

/* Fills the struct that the standard's bmi.h defines, and returns it. From `initialize` to `finalize`
 * its member `data` is an sw_model, which every function above but sw_free accepts. */
struct Bmi;
struct Bmi *register_bmi(struct Bmi *bmi);

#ifdef __cplusplus
}
#endif

#endif
