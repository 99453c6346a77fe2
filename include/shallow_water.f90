! The interface of shallow_water.h for Fortran. That header documents every function.
!
! End each name and path with c_null_char. An array declared (nx, ny) has the order that the library
! uses. Where C would pass NULL with a count of zero, pass any array.
module shallow_water
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: SW_STATUS_OK = 0
  integer(c_int), parameter :: SW_STATUS_NULL = 1
  integer(c_int), parameter :: SW_STATUS_LENGTH = 2
  integer(c_int), parameter :: SW_STATUS_VALUE = 3
  integer(c_int), parameter :: SW_STATUS_ORDER = 4
  integer(c_int), parameter :: SW_STATUS_STEP = 5
  integer(c_int), parameter :: SW_STATUS_FILE = 6
  integer(c_int), parameter :: SW_STATUS_CHECKPOINT = 7
  integer(c_int), parameter :: SW_STATUS_MEMORY = 8
  integer(c_int), parameter :: SW_STATUS_PANIC = 9

  integer(c_int), parameter :: SW_AXIS_X = 0
  integer(c_int), parameter :: SW_AXIS_Y = 1

  integer(c_int), parameter :: SW_SIDE_WEST = 0
  integer(c_int), parameter :: SW_SIDE_EAST = 1
  integer(c_int), parameter :: SW_SIDE_SOUTH = 2
  integer(c_int), parameter :: SW_SIDE_NORTH = 3
  integer(c_int), parameter :: SW_SIDE_EDGE = 4
  integer(c_int), parameter :: SW_EDGE_WHOLE = 0
  integer(c_int), parameter :: SW_EDGE_LINE = 1
  integer(c_int), parameter :: SW_EDGE_POLYGON = 2

  integer(c_int), parameter :: SW_SCHEME_FIRST_ORDER = 0
  integer(c_int), parameter :: SW_SCHEME_SECOND_ORDER = 1
  integer(c_int), parameter :: SW_SCHEME_PAPER = 2

  integer(c_int), parameter :: SW_PRECISION_DOUBLE = 0
  integer(c_int), parameter :: SW_PRECISION_SINGLE = 1

  integer(c_int), parameter :: SW_CONSTANT_GRAVITY = 0
  integer(c_int), parameter :: SW_CONSTANT_DRY_DEPTH = 1
  integer(c_int), parameter :: SW_CONSTANT_COURANT = 2

  integer(c_int), parameter :: SW_STEP_AUTOMATIC = 0
  integer(c_int), parameter :: SW_STEP_AT_MOST = 1
  integer(c_int), parameter :: SW_STEP_FIXED = 2

  integer(c_int), parameter :: SW_FRICTION_NONE = 0
  integer(c_int), parameter :: SW_FRICTION_MANNING = 1
  integer(c_int), parameter :: SW_FRICTION_CHEZY = 2
  integer(c_int), parameter :: SW_FRICTION_DARCY_WEISBACH = 3

  integer(c_int), parameter :: SW_BOUNDARY_WALL = 0
  integer(c_int), parameter :: SW_BOUNDARY_OPEN = 1
  integer(c_int), parameter :: SW_BOUNDARY_WAVE = 2
  integer(c_int), parameter :: SW_BOUNDARY_LEVEL = 3
  integer(c_int), parameter :: SW_BOUNDARY_DISCHARGE = 4
  integer(c_int), parameter :: SW_BOUNDARY_OUTFALL = 5
  integer(c_int), parameter :: SW_BOUNDARY_RESERVOIR = 6

  integer(c_int), parameter :: SW_SERIES_LINEAR = 0
  integer(c_int), parameter :: SW_SERIES_HELD = 1
  integer(c_int), parameter :: SW_SERIES_EXTENDED = 2
  integer(c_int), parameter :: SW_SERIES_REPEATED = 4

  integer(c_int), parameter :: SW_FIELD_DEPTH = 0
  integer(c_int), parameter :: SW_FIELD_BED = 1
  integer(c_int), parameter :: SW_FIELD_X_VELOCITY = 2
  integer(c_int), parameter :: SW_FIELD_Y_VELOCITY = 3
  integer(c_int), parameter :: SW_FIELD_MANNING_N = 4
  integer(c_int), parameter :: SW_FIELD_RAINFALL = 5
  integer(c_int), parameter :: SW_FIELD_INFLOW = 6
  integer(c_int), parameter :: SW_FIELD_LEVEL = 7
  integer(c_int), parameter :: SW_FIELD_SPEED = 8
  integer(c_int), parameter :: SW_FIELD_X_FLUX = 9
  integer(c_int), parameter :: SW_FIELD_Y_FLUX = 10
  integer(c_int), parameter :: SW_FIELD_AREA = 11
  integer(c_int), parameter :: SW_FIELD_INFILTRATED = 12
  integer(c_int), parameter :: SW_FIELD_MAX_DEPTH = 13
  integer(c_int), parameter :: SW_FIELD_MAX_LEVEL = 14
  integer(c_int), parameter :: SW_FIELD_MAX_SPEED = 15
  integer(c_int), parameter :: SW_FIELD_ARRIVAL_TIME = 16

  interface
    type(c_ptr) function sw_version() bind(c)
      import
    end function

    type(c_ptr) function sw_new() bind(c)
      import
    end function

    subroutine sw_free(model) bind(c)
      import
      type(c_ptr), value :: model
    end subroutine

    type(c_ptr) function sw_last_error(model) bind(c)
      import
      type(c_ptr), value :: model
    end function

    integer(c_int) function sw_set_threads(model, threads) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: threads
    end function

    integer(c_int) function sw_set_uniform_grid(model, nx, ny, west, east, south, north) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: nx, ny
      real(c_double), value :: west, east, south, north
    end function

    integer(c_int) function sw_set_grid_edges(model, x, x_count, y, y_count) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: x(*), y(*)
      integer(c_size_t), value :: x_count, y_count
    end function

    integer(c_int) function sw_remove_cells(model, solid, count) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), intent(in) :: solid(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_periodic(model, axis) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: axis
    end function

    integer(c_int) function sw_add_walls(model, axis, faces, count) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: axis
      integer(c_size_t), intent(in) :: faces(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_add_wall_along(model, xy, points) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: xy(*)
      integer(c_size_t), value :: points
    end function

    integer(c_int) function sw_set_scheme(model, scheme, precision) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: scheme, precision
    end function

    integer(c_int) function sw_set_constant(model, constant, value) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: constant
      real(c_double), value :: value
    end function

    integer(c_int) function sw_start(model, bed, depth, count) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: bed(*), depth(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_start_case(model, path) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function sw_define_edge(model, name, part, xy, points) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: part
      real(c_double), intent(in) :: xy(*)
      integer(c_size_t), value :: points
    end function

    integer(c_int) function sw_set_boundary(model, name, side, from, to, kind, times, values, count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: side, kind, flags
      real(c_double), value :: from, to
      real(c_double), intent(in) :: times(*), values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_supercritical_inflow(model, name, side, from, to, times, discharges, depths, &
        count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: side, flags
      real(c_double), value :: from, to
      real(c_double), intent(in) :: times(*), discharges(*), depths(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_normal_depth(model, name, side, from, to, slope) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: side
      real(c_double), value :: from, to, slope
    end function

    integer(c_int) function sw_set_rating_curve(model, name, side, from, to, levels, discharges, count) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: side
      real(c_double), value :: from, to
      real(c_double), intent(in) :: levels(*), discharges(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_source(model, name, xy, points, radius, times, discharges, count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: xy(*), times(*), discharges(*)
      integer(c_size_t), value :: points, count
      real(c_double), value :: radius
      integer(c_int), value :: flags
    end function

    integer(c_int) function sw_set_pump(model, name, intake_xy, intake_points, intake_radius, outlet_xy, &
        outlet_points, outlet_radius, times, discharges, count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: intake_xy(*), outlet_xy(*), times(*), discharges(*)
      integer(c_size_t), value :: intake_points, outlet_points, count
      real(c_double), value :: intake_radius, outlet_radius
      integer(c_int), value :: flags
    end function

    integer(c_int) function sw_set_weir(model, name, xy, crests, points, coefficient) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: xy(*), crests(*)
      integer(c_size_t), value :: points
      real(c_double), value :: coefficient
    end function

    integer(c_int) function sw_set_gate(model, name, xy, points, coefficient, times, crests, count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: xy(*), times(*), crests(*)
      integer(c_size_t), value :: points, count
      real(c_double), value :: coefficient
      integer(c_int), value :: flags
    end function

    integer(c_int) function sw_set_culvert(model, name, xy, width, height, inverts, invert_count, manning, &
        entrance_loss, one_way) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: xy(*), inverts(*)
      real(c_double), value :: width, height, manning, entrance_loss
      integer(c_size_t), value :: invert_count
      integer(c_int), value :: one_way
    end function

    integer(c_int) function sw_remove(model, name) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function sw_set_friction(model, law, roughness, count) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: law
      real(c_double), intent(in) :: roughness(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_rain(model, times, rates, count, flags, pattern, pattern_count) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: times(*), rates(*), pattern(*)
      integer(c_size_t), value :: count, pattern_count
      integer(c_int), value :: flags
    end function

    integer(c_int) function sw_set_infiltration(model, conductivity, conductivity_count, suction, suction_count, &
        deficit, deficit_count) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: conductivity(*), suction(*), deficit(*)
      integer(c_size_t), value :: conductivity_count, suction_count, deficit_count
    end function

    integer(c_int) function sw_set_coriolis(model, parameter) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: parameter
    end function

    integer(c_int) function sw_set_viscosity(model, constant, smagorinsky) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: constant, smagorinsky
    end function

    integer(c_int) function sw_set_wind(model, times, x_stresses, y_stresses, count, flags, water_density) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in) :: times(*), x_stresses(*), y_stresses(*)
      integer(c_size_t), value :: count
      integer(c_int), value :: flags
      real(c_double), value :: water_density
    end function

    integer(c_int) function sw_set_time(model, time) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: time
    end function

    integer(c_int) function sw_set_time_step(model, kind, length) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: kind
      real(c_double), value :: length
    end function

    integer(c_int) function sw_step(model, length) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: length
    end function

    integer(c_int) function sw_step_toward(model, end) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: end
    end function

    integer(c_int) function sw_run_until(model, end) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: end
    end function

    integer(c_int) function sw_get_time(model, time) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(out) :: time
    end function

    integer(c_int) function sw_get_steps(model, steps) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int64_t), intent(out) :: steps
    end function

    integer(c_int) function sw_get_automatic_step(model, length) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(out) :: length
    end function

    integer(c_int) function sw_get_shape(model, field, nx, ny) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: field
      integer(c_size_t), intent(out) :: nx, ny
    end function

    integer(c_int) function sw_get_field(model, field, values, count) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: field
      real(c_double), intent(out) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_set_field(model, field, values, count) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int), value :: field
      real(c_double), intent(in) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_track_envelopes(model, speed_depth, arrival_depth) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: speed_depth, arrival_depth
    end function

    integer(c_int) function sw_get_reading(model, x, y, reading) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), value :: x, y
      real(c_double), intent(out) :: reading(*)
    end function

    integer(c_int) function sw_get_budget(model, volumes) bind(c)
      import
      type(c_ptr), value :: model
      real(c_double), intent(out) :: volumes(*)
    end function

    integer(c_int) function sw_get_account(model, name, volumes) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: volumes(*)
    end function

    integer(c_int) function sw_set_tracer(model, name, initial, count, diffusivity, decay) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: initial(*)
      integer(c_size_t), value :: count
      real(c_double), value :: diffusivity, decay
    end function

    integer(c_int) function sw_set_concentration(model, tracer, account, times, values, count, flags) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: tracer(*), account(*)
      real(c_double), intent(in) :: times(*), values(*)
      integer(c_size_t), value :: count
      integer(c_int), value :: flags
    end function

    integer(c_int) function sw_get_tracer(model, name, values, count) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function sw_get_tracer_budget(model, name, amounts) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: amounts(*)
    end function

    integer(c_int) function sw_save_checkpoint(model, path) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function sw_restore_checkpoint(model, path) bind(c)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function sw_save_checkpoint_bytes(model, bytes, capacity, size) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int8_t), intent(out) :: bytes(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: size
    end function

    integer(c_int) function sw_restore_checkpoint_bytes(model, bytes, size) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int8_t), intent(in) :: bytes(*)
      integer(c_size_t), value :: size
    end function
  end interface

contains

  ! sw_last_error as a Fortran string.
  function sw_message(model) result(message)
    type(c_ptr), intent(in) :: model
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    integer :: length

    call c_f_pointer(sw_last_error(model), letters, [huge(length)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(length) :: message)
    message = transfer(letters(:length), message)
  end function

end module
