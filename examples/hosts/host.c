/* A flood down a valley, driven from C. docs/embedding.md gives the commands that build it. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "shallow_water.h"

enum { NX = 24, NY = 12, CELLS = NX * NY };

static void check(sw_model *model, int status) {
    if (status != SW_STATUS_OK) {
        fprintf(stderr, "error %d: %s\n", status, sw_last_error(model));
        sw_free(model);
        exit(EXIT_FAILURE);
    }
}

static sw_model *valley(void) {
    double bed[CELLS], depth[CELLS];
    int solid[CELLS];
    for (int j = 0; j < NY; j++) {
        for (int i = 0; i < NX; i++) {
            bed[j * NX + i] = (24 - i) / 32.0 + fabs(j - 5.5) / 8.0;
            depth[j * NX + i] = 0.0;
            solid[j * NX + i] = i >= 10 && i < 12 && j >= 4 && j < 6;
        }
    }
    const double wall[] = {64.0, 8.0, 64.0, 24.0};
    sw_model *model = sw_new();
    check(model, sw_set_uniform_grid(model, NX, NY, 0.0, 96.0, 0.0, 48.0));
    check(model, sw_remove_cells(model, solid, CELLS));
    check(model, sw_add_wall_along(model, wall, 2));
    check(model, sw_start(model, bed, depth, CELLS));

    const double manning = 0.03, times[] = {0.0, 40.0, 120.0}, inflow[] = {0.0, 12.0, 3.0};
    const double spring[] = {22.0, 42.0}, yield = 0.25;
    check(model, sw_set_friction(model, SW_FRICTION_MANNING, &manning, 1));
    check(model, sw_set_boundary(model, "river", SW_SIDE_WEST, 16.0, 32.0, SW_BOUNDARY_DISCHARGE, times, inflow, 3,
                                 SW_SERIES_LINEAR));
    check(model, sw_set_normal_depth(model, "outlet", SW_SIDE_EAST, 0.0, 0.0, 0.008));
    check(model, sw_set_source(model, "spring", spring, 1, 0.0, NULL, &yield, 1, 0));
    return model;
}

/* Moves a run into a new model through a checkpoint in memory, as a host's own restart would. */
static sw_model *restarted(sw_model *old) {
    size_t size;
    check(old, sw_save_checkpoint_bytes(old, NULL, 0, &size));
    uint8_t *bytes = malloc(size);
    check(old, sw_save_checkpoint_bytes(old, bytes, size, &size));
    sw_free(old);

    sw_model *model = valley();
    int status = sw_restore_checkpoint_bytes(model, bytes, size);
    free(bytes);
    check(model, status);
    return model;
}

/* The argument, if there is one, is the number of threads. */
int main(int argc, char **argv) {
    sw_model *model = valley();
    check(model, sw_run_until(model, 60.0));
    model = restarted(model);
    check(model, sw_set_threads(model, argc > 1 ? strtoul(argv[1], NULL, 10) : 1));

    /* Halfway, the host changes the roughness of the northern half. */
    double manning[CELLS];
    for (int k = 0; k < CELLS; k++) {
        manning[k] = k < CELLS / 2 ? 0.03 : 0.06;
    }
    check(model, sw_set_field(model, SW_FIELD_MANNING_N, manning, CELLS));
    check(model, sw_run_until(model, 120.0));

    double time, budget[5], reading[4], depth[CELLS], checksum = 0.0;
    check(model, sw_get_time(model, &time));
    check(model, sw_get_budget(model, budget));
    check(model, sw_get_reading(model, 74.0, 26.0, reading));
    check(model, sw_get_field(model, SW_FIELD_DEPTH, depth, CELLS));
    sw_free(model);

    for (int k = 0; k < CELLS; k++) {
        checksum += depth[k] * (k + 1);
    }
    printf("time %.17g\nvolume %.17g\nentered %.17g\nleft %.17g\n", time, budget[1], budget[2], budget[3]);
    printf("gauge %.17g\nchecksum %.17g\n", reading[0], checksum);
    if (fflush(stdout) != 0) {
        perror("error: cannot write to standard output");
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
