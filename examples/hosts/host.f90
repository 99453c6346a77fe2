! A flood down a valley, driven from Fortran. docs/embedding.md gives the commands that build it.
program host
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use shallow_water
  implicit none

  integer, parameter :: dp = c_double, sz = c_size_t
  integer(sz), parameter :: nx = 24, ny = 12
  real(dp) :: bed(nx, ny), depth(nx, ny), manning(nx, ny), time, budget(5), reading(4), checksum
  integer(c_int) :: solid(nx, ny)
  integer(sz) :: i, j
  type(c_ptr) :: model

  do concurrent(i=1:nx, j=1:ny)
    bed(i, j) = (25 - i)/32.0_dp + abs(j - 6.5_dp)/8
  end do
  depth = 0
  solid = 0
  solid(11:12, 5:6) = 1

  model = sw_new()
  call check(sw_set_uniform_grid(model, nx, ny, 0.0_dp, 96.0_dp, 0.0_dp, 48.0_dp))
  call check(sw_remove_cells(model, solid, nx*ny))
  call check(sw_add_wall_along(model, [real(dp) :: 64, 8, 64, 24], 2_sz))
  call check(sw_start(model, bed, depth, nx*ny))

  call check(sw_set_friction(model, SW_FRICTION_MANNING, [0.03_dp], 1_sz))
  call check(sw_set_boundary(model, "river"//c_null_char, SW_SIDE_WEST, 16.0_dp, 32.0_dp, SW_BOUNDARY_DISCHARGE, &
                             [real(dp) :: 0, 40, 120], [real(dp) :: 0, 12, 3], 3_sz, SW_SERIES_LINEAR))
  call check(sw_set_normal_depth(model, "outlet"//c_null_char, SW_SIDE_EAST, 0.0_dp, 0.0_dp, 0.008_dp))
  call check(sw_set_source(model, "spring"//c_null_char, [22.0_dp, 42.0_dp], 1_sz, 0.0_dp, &
                           [0.0_dp], [0.25_dp], 1_sz, SW_SERIES_LINEAR))

  ! A call that is refused says why, and changes nothing.
  if (sw_run_until(model, 500.0_dp) == SW_STATUS_OK) error stop "the inflow ends at 120 s"
  write (error_unit, "(2a)") "as expected, a run to 500 s is refused: ", sw_message(model)

  ! Halfway, the host changes the roughness of the northern half.
  call check(sw_run_until(model, 60.0_dp))
  manning(:, :ny/2) = 0.03_dp
  manning(:, ny/2 + 1:) = 0.06_dp
  call check(sw_set_field(model, SW_FIELD_MANNING_N, manning, nx*ny))
  call check(sw_run_until(model, 120.0_dp))

  call check(sw_get_time(model, time))
  call check(sw_get_budget(model, budget))
  call check(sw_get_reading(model, 74.0_dp, 26.0_dp, reading))
  call check(sw_get_field(model, SW_FIELD_DEPTH, depth, nx*ny))
  call sw_free(model)

  checksum = 0
  do j = 1, ny
    do i = 1, nx
      checksum = checksum + depth(i, j)*((j - 1)*nx + i)
    end do
  end do
  print "(a, 1x, g0.17)", "time", time, "volume", budget(2), "entered", budget(3), "left", budget(4), &
    "gauge", reading(1), "checksum", checksum

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status

    if (status /= SW_STATUS_OK) then
      write (error_unit, "(2a)") "error: ", sw_message(model)
      stop 1
    end if
  end subroutine

end program
