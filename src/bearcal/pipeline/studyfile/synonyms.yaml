# Words that engineers type for a key. Letter case, - and _ do not matter. BLOCK.WORD holds only in that block.
# The hint names the first of `keys` that the kind of study has, and adds the note.

# The footing
- keys: grid.width
  words: footing.width footing.size b breadth footing_width foundation_width
- keys: footing.radius
  words: footing.width footing.size footing.r b d diameter
  note: It is half the diameter.
- keys: footing.aspect
  words: footing.length l l_over_b aspect_ratio
  note: It is L / B, for a rectangle.
- keys: footing.embedment grid.depth
  words: footing.depth d df embedment embedment_depth founding_depth foundation_depth surcharge overburden
  note: It is the depth of the base, in m.
- keys: footing.base footing.rough
  words: rough smooth roughness interface base
- keys: footing.movement
  words: free fixed tilt rotation restraint
- keys: footing.shape
  words: footing.type footing.kind footing.geometry
- keys: footing grid.width
  words: foundation footing

# The soil
- keys: soil
  words: ground site material
- keys: soil.mean_c soil.c grid.c
  words: c cu su cohesion mean_c mu_c c_mean mean_cu mean_su strength shear_strength undrained_strength
    undrained_shear_strength
- keys: soil.mean_phi soil.phi grid.phi
  words: soil.phi friction friction_angle mean_phi mu_phi phi_mean
- keys: grid.phi_g
  words: grid.phi resistance_factor phi_b phi_r
  note: The friction angle is soil.mean_phi.
- keys: soil.mean_phi soil.phi grid.phi
  words: phi
- keys: grid.v_c soil.v_c
  words: soil.variation grid.variation v_c cov cv cov_c cov_cu cov_su v_su v_cu coefficient_of_variation
- keys: soil.v_phi
  words: cov_phi cv_phi
- keys: soil.v_phi
  words: sd_phi std_phi sigma_phi
  note: It is the standard deviation over the mean.
- keys: grid.v_c soil.v_c
  words: sd_c std_c sigma_c soil.sd soil.std soil.sigma soil.variance
  note: It is the standard deviation over the mean.
- keys: soil.unit_weight grid.unit_weight
  words: soil.gamma grid.gamma weight density bulk_density gamma_soil gamma_sat
  note: It is in kN/m³.
- keys: soil.young
  words: e modulus youngs_modulus young_modulus elastic_modulus stiffness
  note: It is in kPa.
- keys: soil.poisson
  words: nu poissons_ratio poisson_ratio
- keys: soil.dilation_ratio
  words: soil.dilation psi dilatancy dilation_angle dilatancy_angle
  note: It is ψ / φ.
- keys: soil.water_table
  words: water groundwater gwt gwl water_level water_depth groundwater_level phreatic_level
  note: It is the depth below the ground, in m.
- keys: soil.gradient_c
  words: gradient trend slope strength_gradient soil.k
- keys: soil.depth soil.depth_over_b serviceability.soil_depth_over_r
  words: soil.depth soil.thickness soil.h bedrock depth_to_bedrock
- keys: soil.layers
  words: layer strata stratigraphy profile
- keys: soil.rho
  words: cross_correlation correlation_coefficient rho_c_phi

# Spatial correlation
- keys: grid.theta grid.theta_over_b
  words: theta theta_x theta_h theta_horizontal sof scale_of_fluctuation
- keys: grid.theta grid.theta_over_b
  words: len_scale length_scale integral_scale range variogram_range correlation_length correlation_distance
    autocorrelation_distance
  note: θ is the scale of fluctuation, twice the length ℓ in exp(−τ/ℓ) and two thirds of its practical range.
- keys: soil.theta_vertical soil.anisotropy
  words: theta_z theta_v theta_vertical anisotropy
- keys: soil.correlation
  words: soil.model covariance variogram kernel autocorrelation correlation_model correlation_function
- keys: soil.rho
  words: soil.correlation

# Targets and factors
- keys: grid.p_m p_m
  words: pf pf_target target_pf target probability failure_probability probability_of_failure
- keys: grid.beta
  words: reliability_index target_beta beta_target beta_t reliability
- keys: grid.reliability
  words: beta reliability_index pf p_m failure_probability confidence
  note: It is 1 − p_f, or Φ(β).
- keys: grid.phi_g
  words: gamma_r gamma_rv partial_factor
  note: φ_g multiplies the resistance, so it is 1 / γ_R.
- keys: grid.safety_factor design_safety_factor contours
  words: f fs fos safety_factor factor_of_safety
- keys: design.code
  words: standard eurocode norm design_approach
- keys: serviceability.limit serviceability.vertical_limit
  words: settlement settlement_limit max_settlement allowable_settlement tolerable_settlement

# Loads
- keys: loads.components grid.vertical
  words: load actions dead live permanent variable wind snow dead_load live_load
- keys: loads.components.variation
  words: components.cov components.cv components.v components.sd components.std components.sigma
  note: It is the standard deviation over the mean.
- keys: loads.components.factor
  words: components.gamma components.alpha components.partial_factor load_factor
- keys: loads.components.mean
  words: components.value components.load components.magnitude
- keys: loads.components.characteristic
  words: components.nominal components.gk components.qk
- keys: loads.components.eccentricity
  words: components.e moment
  note: A moment is given as the load's offset, in m.
- keys: loads.components.inclination
  words: components.angle components.direction horizontal
  note: It is in degrees from the vertical.
- keys: grid.vertical
  words: v loads vertical_load
- keys: grid.horizontal
  words: h horizontal_load

# The investigation and the simulation
- keys: grid.r
  words: distance sounding_distance sample_distance
- keys: sampling.soundings
  words: cpt cpts borehole boreholes borings
- keys: simulation.realisations
  words: n nsim samples realizations simulations iterations trials runs draws n_samples
- keys: methods
  words: method analysis
